use super::*;

fn at(text: &str, [x, y]: [f64; 2]) -> Result<f64, Mistake> {
    let mut graph = Graph::default();
    let values = [("x".into(), graph.variable(0)), ("y".into(), graph.variable(1))].into();
    let mut names = Names { values, ..Names::default() };
    let id = parse(text, &mut names, &mut graph)?;
    let program = Program::new(&graph, &[id]);
    let mut evaluator = Evaluator::new(&program, &[0.0, x]);
    evaluator.move_to(y, 0.0);
    Ok(evaluator.result(0)[1])
}

#[test]
fn formulas_mean_what_they_do_on_paper() {
    let cases = [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("5/3", 5.0 / 3.0),
        ("1 - 2 - 3", -4.0),
        ("8/4/2", 1.0),
        ("1 < x < 2", 0.0),
        ("1 < x <= 3", 1.0),
        ("not x < 0 and y > 0", 0.0),
        ("x > 0 or y > 0 and 0", 1.0),
        ("if(y < 0, 7, sqrt(y))", 7.0),
        ("sign(0) + sign(y)", -1.0),
        ("atan2(0, y)", std::f64::consts::PI),
        ("log(exp(2))", 2.0),
        ("floor(y/3)", -1.0),
        ("1E-3", 0.001),
        (".5", 0.5),
        ("1e−3", 0.001),
        ("−2×π", -std::f64::consts::TAU),
        ("x² + 10⁻¹", 9.1),
        ("max(x, y) ≥ min(x, y)", 1.0),
        ("x != y", 1.0),
        ("x == 3", 1.0),
        ("mod(y, x) + 10*mod(x, y) + 100*mod(6, x)", -9.0),
        ("round(2.5) + 10*round(3.5) + 100*ceil(y/3)", 42.0),
        ("hypot(x, 2*y)", 5.0),
    ];
    for (text, expected) in cases {
        assert_eq!(at(text, [3.0, -2.0]).unwrap(), expected, "{text}");
    }
    assert!(at("max(sqrt(y), 1)", [0.0, -1.0]).unwrap().is_nan());
}

#[test]
fn the_functions_obey_their_identities() {
    let zeros = [
        "cosh(x) - (exp(x) + exp(-x))/2",
        "sinh(y) - (exp(y) - exp(-y))/2",
        "sin(asin(1/x)) - 1/x",
        "cos(acos(1/y)) - 1/y",
        "atan(y) - atan2(y, 1)",
        "erf(1/y) + 0.5204998778130465",
    ];
    for text in zeros {
        assert!(at(text, [3.0, -2.0]).unwrap().abs() < 4e-15, "{text}");
    }
}

#[test]
fn no_hint_offers_another_function() {
    for text in ["asinh(x)", "erfc(x)", "log10(x)", "cot(x)", "sinc(x)"] {
        assert!(!at(text, [0.0; 2]).unwrap_err().cause.contains("did you mean"), "{text}");
    }
    assert!(at("sqtr(x)", [0.0; 2]).unwrap_err().cause.contains("did you mean `sqrt`"));
    assert!(check_name("cos").is_ok() && check_name("x").is_err());
}

#[test]
fn mistakes_name_their_place_and_cause() {
    let cases = [
        ("2x", 1, "2*x"),
        ("2π", 1, "operator is missing"),
        ("1,5", 1, "decimal comma"),
        ("sin(1,5)", 0, "decimal comma"),
        ("1 + sqr(x)", 4, "`sqrt`"),
        ("X", 0, "case-sensitive"),
        ("(1 + 2", 6, "`)`"),
        ("x = 1", 2, "=="),
        ("1e999", 0, "finite"),
        (".nan", 0, "finite"),
        ("", 0, "empty"),
        ("sin x", 0, "function"),
        ("1 +", 3, "ends"),
        ("1.2.3", 0, "1.2.3"),
    ];
    for (text, offset, cause) in cases {
        let mistake = at(text, [0.0; 2]).unwrap_err();
        assert!(mistake.offset == offset && mistake.cause.contains(cause), "{text}: {mistake:?}");
    }
}

#[test]
fn nesting_stops_at_200() {
    for (open, close) in [("(", ")"), ("-", ""), ("abs(", ")"), ("1^", ""), ("not ", "")] {
        let nested =
            |depth: usize| at(&format!("{}1{}", open.repeat(depth), close.repeat(depth)), [0.0; 2]);
        assert_eq!(nested(200).unwrap(), 1.0);
        assert!(nested(201).unwrap_err().cause.contains("200"));
        assert!(nested(100_000).is_err());
    }
}

#[test]
fn random_text_is_refused_or_agrees_with_its_folded_constant() {
    let pieces = [
        "x", "x", "1", "2.5", "e", "1e", "+", "-", "*", "/", "^", "(", ")", ",", "<", "=", " ",
        "if(", "min(", "sin(", "not ", " and ", "π", "²", "⁻", ".", "é", "−",
    ];
    let mut random = fastrand::Rng::with_seed(3);
    let mut accepted = 0;
    for _ in 0..100_000 {
        let text: String =
            (0..random.usize(1..9)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        match at(&text, [0.75, 0.0]) {
            Ok(value) => {
                let folded = at(&text.replace('x', "(0.75)"), [0.0; 2]).unwrap();
                assert!(value == folded || (value.is_nan() && folded.is_nan()), "{text}");
                accepted += 1;
            }
            Err(mistake) => assert!(mistake.offset <= text.chars().count(), "{text}"),
        }
    }
    assert!(accepted > 2000);
}

#[test]
fn sums_add_their_terms() {
    for (text, expected) in [
        ("sum(n, 1, 10, n*x)", 165.0),
        ("sum(i, -1, 2, sum(j, 1, i, j))", 4.0),
        ("sum(n, 1, 2, sum(n, 1, 3, n) + n)", 15.0),
        ("sum(n, 3, 2, n)", 0.0),
    ] {
        assert_eq!(at(text, [3.0, -2.0]).unwrap(), expected, "{text}");
    }
    for text in
        ["sum(n, 1, x, n)", "sum(n, 1, 2.5, n)", "sum(n, 1, 1e30, n)", "sum(n, 1, 2, n) + n"]
    {
        assert!(at(text, [3.0, -2.0]).is_err(), "{text}");
    }
}
