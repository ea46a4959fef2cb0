//! Plurals and lists.

/// "1 file", "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn bytes(count: i64) -> String {
    // A size that wrapped is shown as the `size_t` that the program sees.
    counted(count as usize, "byte")
}

/// "a, b and c", or "a, b and 5 more" past the limit.
pub fn listed(items: &[String], limit: usize) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        _ if items.len() > limit => format!("{} and {} more", items[..limit].join(", "), items.len() - limit),
        [first @ .., last] => format!("{} and {last}", first.join(", ")),
    }
}
