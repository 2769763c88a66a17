use std::f64::consts::{E, PI};

use super::files::*;

/// Checks a formula in `x` = 0.6 where that is folded, interpreted, and read from a table.
#[track_caller]
fn check(formula: &str, expected: f64) {
    for (source, tolerance) in [("0.6", 1e-12), ("s", 1e-12), ("(divide V 100)", 1e-4)] {
        let text = simple(
            "V:mV:60 s:one:0.6 x:one",
            &format!("(eq (rate s) 0) (eq x {source}) (eq (rate V) {formula})"),
        );
        let value = after(&load(&text).unwrap(), 1, 1.0, 0.0).potential - 60.0;
        assert!(
            (value - expected).abs() < tolerance,
            "{formula} of {source} is {value}, not {expected}"
        );
    }
}

#[test]
fn arithmetic() {
    let x = 0.6_f64;
    check("(plus x 1 x (minus x) (minus 2 x))", 3.0);
    check(
        "(times (plus x (exp x)) (divide 2 x) x)",
        2.0 * (x + x.exp()),
    );
    check("(plus (power x 5) (power x -2))", x.powi(5) + x.powi(-2));
    check("(plus (power x 1.4) (power 2 x))", x.powf(1.4) + x.exp2());
    check("(power (minus x) (floor (times x 6)))", -x.powi(3));
    check(
        "(plus (root x) (root (degree 3) (minus x)))",
        x.sqrt() - x.cbrt(),
    );
    check("(plus (log x) (log (logbase 2) x))", x.log10() + x.log2());
    check("(ln (divide 3 x))", 5f64.ln());
    check("(plus (ceiling x) (floor (minus x)) (abs (minus x)))", x);
    check("(plus (min 1 x 2) (max x -1 0.7) (rem x 0.25))", 1.4);
    check("(factorial (ceiling (times x 6)))", 24.0);
    check("(semantics x <annotation>text</annotation>)", x);
}

#[test]
fn numbers() {
    check("(times <pi/> <exponentiale/>)", PI * E);
    check("<cn~type='e-notation'>~2.5~<sep/>-2</cn>", 0.025);
    check("<cn~type='rational'>1<sep/>4</cn>", 0.25);
    check("<cn~type='integer'~base='16'>1F</cn>", 31.0);
    check("(min x <infinity/>)", 0.6);
}

#[test]
fn trigonometry() {
    let x = 0.6_f64;
    for (name, reciprocal, value) in [
        ("sin", "csc", x.sin()),
        ("cos", "sec", x.cos()),
        ("tan", "cot", x.tan()),
        ("sinh", "csch", x.sinh()),
        ("cosh", "sech", x.cosh()),
        ("tanh", "coth", x.tanh()),
    ] {
        for (name, value) in [(name, value), (reciprocal, 1.0 / value)] {
            check(&format!("({name} x)"), value);
            check(&format!("(arc{name} ({name} x))"), x);
        }
    }
}

#[test]
fn conditions() {
    for (condition, holds) in [
        ("(lt 0 x 1)", true),
        ("(gt 1 x 0.7)", false),
        ("(and (leq x x) (geq x 0.5) <true/>)", true),
        ("(or (eq x 2) (neq x x) <false/>)", false),
        ("(xor (lt x 1) (lt x 2))", false),
        ("(xor (lt x 1) (not (lt x 2)))", true),
    ] {
        let pieces = format!("(piece <notanumber/> (gt x 9)) (piece x {condition})");
        let formula = format!("(piecewise {pieces} (piece 2 (gt x -9)) (otherwise 3))");
        check(&formula, if holds { 0.6 } else { 2.0 });
    }
}
