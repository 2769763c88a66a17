use super::*;

const MMHG: f64 = 0.133_322_387_415;

#[test]
fn metric_conversions_are_exact() {
    for (text, dimension, value) in [
        ("10000Pa", PRESSURE, 10.0),
        ("10 kpa", PRESSURE, 10.0),
        ("1 MPa", PRESSURE, 1000.0),
        ("2 N/mm^2", PRESSURE, 2000.0),
        ("1e4 dyn/cm²", PRESSURE, 1.0),
        ("5e-3 m", LENGTH, 5.0),
        ("0.07 cm", LENGTH, 0.7),
        ("−250\u{a0}µm", LENGTH, -0.25),
        ("3 MM", LENGTH, 3.0),
        (" 4 ", LENGTH, 4.0),
        ("1000 mm3", VOLUME, 1.0),
        ("0.1 L", VOLUME, 100.0),
        ("20 MS", TIME, 20.0),
        ("60°", ANGLE, 60.0),
        ("20 %", NONE, 0.2),
        ("1e8 Pa/m", SPRING, 100.0),
        ("5e3 Pa.s/m", DAMPING, 5.0),
        ("1 dyn s cm⁻⁵", RESISTANCE, 0.1),
        ("100/s", RATE, 0.1),
        ("100 1/s", RATE, 0.1),
        ("100 s^-1", RATE, 0.1),
        ("2 mmol/l", CONCENTRATION, 2000.0),
        ("0.1 V", VOLTAGE, 100.0),
        ("1 uA/uF", VOLTAGE_RATE, 1.0),
        ("1.3 mS/cm", CONDUCTIVITY, 0.13),
        ("1 uF/cm**2", CAPACITANCE, 0.01),
    ] {
        assert_eq!(parse(text, dimension), Ok(value), "{text}");
    }
    assert_eq!(factor("µm", LENGTH), Ok(0.001));
    assert_eq!(factor("M", CONCENTRATION), Ok(1e6));
}

#[test]
fn clinical_units_convert() {
    for (text, dimension, value) in [
        ("8 mmHg", PRESSURE, 8.0 * MMHG),
        ("8 mm Hg", PRESSURE, 8.0 * MMHG),
        ("10 cmH2O", PRESSURE, 0.980665),
        ("0.2 ml/mmHg", COMPLIANCE, 0.2 / MMHG),
        ("1.1 mmHg·s/ml", RESISTANCE, 1100.0 * MMHG),
        ("1.1 mmHg*s/mL", RESISTANCE, 1100.0 * MMHG),
        ("1.1 mmhg s/ML", RESISTANCE, 1100.0 * MMHG),
        ("1 mmHg/(l/min)", RESISTANCE, 60.0 * MMHG),
        ("1.2 rad", ANGLE, 1.2f64.to_degrees()),
    ] {
        let error = parse(text, dimension).unwrap() / value - 1.0;
        assert!(error.abs() < 1e-14, "{text}");
    }
}

#[test]
fn each_dimension_reads_its_own_unit_and_example() {
    for &dimension in NAMED {
        assert_eq!(factor(dimension.unit, dimension), Ok(1.0));
        assert!(parse(dimension.example, dimension).is_ok());
    }
}

#[test]
fn mistakes_name_their_cause() {
    for (text, dimension, expected) in [
        ("8 mm", PRESSURE, "is a length, but a pressure belongs"),
        ("8 mm", PRESSURE, "such as \"8 mmHg\""),
        ("8 mm", CONCENTRATION, "is a length"),
        ("1 rad", NONE, "is an angle"),
        ("1 mpa", PRESSURE, "write mPa or MPa"),
        ("1,5 kPa", PRESSURE, "with a point"),
        ("1 furlong", LENGTH, "unknown unit `furlong`"),
        ("nan kPa", PRESSURE, "does not start with a number"),
        ("1e308 MPa", PRESSURE, "not a finite number"),
        ("1e999 kPa", PRESSURE, "not a finite number"),
        ("1 kPa/", PRESSURE, "cannot be read"),
        ("1 000 Pa", PRESSURE, "cannot be read"),
        ("1 ((m^99)^99)", LENGTH, "cannot be read"),
        ("0.1", CONDUCTIVITY, "needs its unit"),
    ] {
        let Mistake { message, help } = parse(text, dimension).unwrap_err();
        let said = format!("{message}; {help}");
        assert!(said.contains(expected), "{said}");
    }
}
