//! Numbers as people read them.

/// Stands in for a value that is not finite.
pub const MISSING: &str = "–";

/// Rounds to `significant` digits and keeps trailing zeros, which show the precision.
///
/// Digits before the decimal point are all kept, since zeros in their place would pose as
/// results. Only values under 1e-4 or from 1e9 get an exponent. One that is not finite is a dash.
pub fn format_number(value: f64, significant: usize) -> String {
    if !value.is_finite() {
        return MISSING.into();
    }
    if value == 0.0 {
        return "0".into();
    }
    let decimals = significant.clamp(1, 17) - 1;
    // The exponent is read after rounding, which can carry 9.996 over to 10.0.
    let scientific = format!("{value:.decimals$e}");
    match scientific
        .split_once('e')
        .and_then(|(_, exponent)| exponent.parse::<isize>().ok())
    {
        Some(exponent @ -4..9) => format!("{value:.*}", decimals.saturating_add_signed(-exponent)),
        _ => scientific,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_without_needless_exponents() {
        for (value, significant, expected) in [
            (54.321, 3, "54.3"),
            (-1.5, 3, "-1.50"),
            (9.996, 3, "10.0"),
            (0.09996, 3, "0.100"),
            (0.000_123_4, 2, "0.00012"),
            (31_363.2, 3, "31363"),
            (-1.234e-7, 3, "-1.23e-7"),
            (2.5e12, 2, "2.5e12"),
            (-0.04, 0, "-0.04"),
            (-0.0, 3, "0"),
            (f64::NAN, 3, "–"),
            (f64::NEG_INFINITY, 3, "–"),
        ] {
            assert_eq!(format_number(value, significant), expected);
        }
    }
}
