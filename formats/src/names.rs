//! Names that a format allows and that never clash.

/// `wanted`, or the first of `wanted_2`, `wanted_3`, ... that is not taken.
pub(crate) fn fresh_name(wanted: String, taken: impl Fn(&str) -> bool) -> String {
    let mut name = wanted.clone();
    let mut attempt = 1;
    while taken(&name) {
        attempt += 1;
        name = format!("{wanted}_{attempt}");
    }
    name
}
