//! The HTML report in headless Chromium.

use crate::workspace::{Finished, Workspace};

const SOURCE: &str = r#"#include <stdlib.h>
struct node { struct node *next, *prev; };
void unlink_node(struct node *node)
{
    node->prev->next = node->next;
    node->next->prev = node->prev;
}
void twice(char *p)
{
    free(p); /* </script><img src=x onerror="document.title='markup ran'"> <!-- */
    free(p);
}
void lose(void) { char *kept = malloc(1); }
"#;

/// Uses the page as a reader would, and leaves what it saw in the page.
const READER: &str = r##"<script>
(async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const text = (selector) => all(selector).map((node) => node.textContent).join("|");
  const follow = (link) => new Promise((done) => { addEventListener("hashchange", done, { once: true }); link.click(); });
  const choose = (name, value) => {
    const control = document.querySelector(`[name=${name}]`);
    control.value = value;
    control.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const seen = [`findings: ${all("#list a").length}`, `last step: ${text(".remark")}`];
  document.getElementById("previous").click();
  seen.push(`step before: ${text(".remark")}, at ${text("mark")}`);
  seen.push(`markup stays text: ${text(".source").includes("</" + "script><img") && all("img").length === 0}`);
  choose("kind", "memory-leak");
  seen.push(`leaks: ${text("#list small")}`);
  await follow(all("nav a")[1]);
  choose("search", "UNLINK");
  await follow(all("#list a")[0]);
  seen.push(`functions: ${text("#list a code")}, ${text("#list .badge")}`);
  seen.push(`boxes: ${all("svg .object").length}, arrows: ${all("svg .arrow").length}`);
  document.body.textContent = seen.join("\n");
})().catch((error) => (document.body.textContent = error));
</script>"##;

#[test]
fn a_reader_can_filter_step_and_see_contracts() {
    let workspace = Workspace::with(&[("a.c", SOURCE)]);
    workspace.write("page.html", workspace.besom("check a.c --format html").exits(1).stdout.clone() + READER);
    let mut chromium = workspace.program("chromium");
    chromium.args(["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]);
    chromium.args(["--disable-component-update", "--disable-sync", "--virtual-time-budget=10000", "--dump-dom"]);
    // Chromium's sandbox does not start for root.
    if Finished::from(workspace.program("id").arg("-u").output().unwrap()).stdout.trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", workspace.path("profile").display()));
    chromium.arg(format!("file://{}", workspace.path("page.html").display()));
    Finished::from(chromium.output().expect("Chromium is installed"))
        .prints("<title>Besom report</title>")
        .prints("findings: 2\nlast step: freed again here\nstep before: freed here, at free(p)\n")
        .prints("markup stays text: true\nleaks: a.c:13\nfunctions: unlink_node, complete\nboxes: 6, arrows: 6");
}
