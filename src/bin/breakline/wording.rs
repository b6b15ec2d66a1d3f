//! Numbers as people read them.

/// A count with its noun, such as `1 node` or `2 nodes`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The same number, but 0 for -0.
pub fn unsigned_zero(value: f64) -> f64 {
    value + 0.0
}

/// A number to ten significant digits, without trailing zeros.
pub fn rounded(number: f64) -> String {
    let short = format!("{number:.9e}").parse().map_or(number, unsigned_zero);
    if short == 0.0 || (1e-4..1e12).contains(&short.abs()) {
        format!("{short}")
    } else {
        format!("{short:e}")
    }
}

/// A share as a percentage.
pub fn percent(share: f64) -> String {
    if share < 100.0 { format!("{:.2}%", 100.0 * share) } else { "large".to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_hides_floating_point_noise() {
        let texts = [0.1 + 0.2, -0.0, 17843.390000001, 1.5e-9, -2e15].map(rounded);
        assert_eq!(texts, ["0.3", "0", "17843.39", "1.5e-9", "-2e15"]);
    }
}
