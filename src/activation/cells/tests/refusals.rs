use super::files::*;
use super::*;

#[track_caller]
fn refused(text: &str, expected: &str) {
    let message = load(text).err().expect("it was accepted").to_string();
    assert!(message.starts_with("cell.cellml: "), "{message}");
    assert!(message.contains(expected), "{message}");
}

#[test]
fn unsupported_constructs_are_named_with_their_line() {
    let plain = simple("V:mV:0", "(eq (rate V) 1)");
    let inside = |xml: &str| plain.replace("<math", &format!("{xml}<math"));
    refused(&model("1.1", "<import/>"), "line 2: <import>");
    refused(&inside("<reaction/>"), "line 5: <reaction>");
    refused(&inside("<reset/>"), "line 5: <reset>");
    refused(
        &plain.replace("2.0#", "3.0#"),
        "line 1: this is not a CellML",
    );
    refused(&plain[..plain.len() - 9], "line 6: the XML is broken");
    refused(
        &format!("<!DOCTYPE m [<!ENTITY a 'b'>]>{plain}"),
        "entities",
    );
    let second = "<degree><cn>2</cn></degree></bvar>";
    refused(&plain.replace("</bvar>", second), "higher order");
    refused(&plain.replace("'mV' initial", "'ms' initial"), "voltage");
    refused(
        &plain.replace("'mV' initial", "'mv' initial"),
        "`mv` are not",
    );
    refused(&plain.replace("units='volt'", "units='mV'"), "in a circle");
    refused(&plain.replace("'0'", "'zero'"), "line 4: `zero` is neither");
    refused(
        &leaky("1.0").replace("'u' units='mV'", "'u' units='ms'"),
        "dimensions",
    );
    refused(
        &leaky("1.0").replace("variable_2='u'", "variable_2='w'"),
        "no `gate.w`",
    );
}

#[test]
fn faulty_equations_are_named() {
    for (equations, expected) in [
        ("(eq (rate V) a) (eq a (exp b)) (eq b (sin a))", "loops"),
        (
            "(eq (rate V) a) (eq a (rate V))",
            "the rate of `cell.V`, `cell.a`",
        ),
        ("(eq (times 2 (rate V)) 1)", "implicit"),
        ("(eq (rate V) a)", "line 5: `cell.a` has no value"),
        (
            "(eq (rate V) 1) (eq a 1) (eq a 2)",
            "`cell.a` is defined twice",
        ),
        ("(eq (rate V) z)", "no variable `z`"),
        ("(eq (rate V) (gcd 4 6))", "line 7: <gcd> is not"),
        ("(eq (rate V) (divide 1))", "<divide> cannot take 1"),
        ("(eq (rate V) (ln (minus V 1)))", "not finite at the start"),
        ("(eq (rate V) a) (eq a (sin t))", "`stimulus = \"cell.a\"`"),
        ("(eq (rate V) (times V (floor t)))", "a variable of its own"),
        ("(eq (rate a) 1)", "name it with `potential"),
        ("(eq a 1)", "no differential equation"),
    ] {
        refused(&simple("V:mV:0 a:one b:one", equations), expected);
    }
}

#[test]
fn nesting_is_bounded() {
    let deep = "(exp ".repeat(50_000) + "V" + &")".repeat(50_000);
    refused(&simple("V:mV:0", &format!("(eq (rate V) {deep})")), "nests");
}

#[test]
fn damaged_files_never_panic() {
    let mut seed = 0x9E37_79B9_7F4A_7C15_u64;
    let mut random = |below: usize| {
        seed ^= seed << 13;
        seed ^= seed >> 7;
        seed ^= seed << 17;
        (seed % below as u64) as usize
    };
    let oddities = [
        "0", "-1", "1e308", "1e-320", "", "é", "power/", "ln/", "root/",
    ];
    let mut accepted = 0;
    for round in 0..3000 {
        let original = leaky(["1.0", "1.1", "2.0"][round % 3]);
        // Swapping like for like keeps most files well formed, so the damage goes deep.
        let mut pieces: Vec<String> = (original.split_inclusive(['<', '>', '\'']))
            .map(String::from)
            .collect();
        for _ in 0..1 + random(2) {
            let at = 1 + random(pieces.len() - 1);
            let end = |i: usize| pieces[i].chars().last().unwrap_or('>');
            let like = |&i: &usize| pieces[i - 1] == pieces[at - 1] && end(i) == end(at);
            let likes: Vec<usize> = (1..pieces.len()).filter(like).collect();
            pieces[at] = match random(8) {
                0 => String::new(),
                1 | 2 => format!("{}{}", oddities[random(oddities.len())], end(at)),
                _ => pieces[likes[random(likes.len())]].clone(),
            };
        }
        let text = pieces.concat();
        if let (true, Ok(model)) = (text != original, load(&text)) {
            model.calcium(&after(&model, 3, 0.05, 1.0).batch());
            accepted += 1;
        }
    }
    assert!(accepted > 100, "{accepted}");
}
