struct limits { long double scale; int index; } limits = { 0.1L, 7 };
