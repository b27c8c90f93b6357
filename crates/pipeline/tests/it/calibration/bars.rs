//! How often the error bars of quantities cover their true errors.

use fastrand::Rng;
use kconv_pipeline::Results;

/// The kinds in the table, each with its quantities.
const KINDS: [(&str, &[&str]); 4] = [
    ("integrals and means", &["kinetic", "square", "pressure", "moment", "ratio"]),
    ("the same with `where`", &["mass", "velocity"]),
    ("probes", &["probe_p", "probe_rho"]),
    ("maxima and minima", &["fastest", "thinnest", "highest"]),
];

/// The key `quantities`, with random places.
pub fn quantities(random: &mut Rng, dims: usize) -> String {
    let mut place = || 0.2 + 0.6 * random.f64();
    let [first, second] = [0; 2].map(|_| (0..dims).map(|_| place()).collect::<Vec<_>>());
    format!(
        "quantities: {{kinetic: {{integral: mx^2/(2*rho)}}, square: {{integral: rho^2}}, \
         pressure: {{mean: p}}, moment: {{integral: x*rho}}, ratio: {{formula: kinetic/pressure}}, \
         mass: {{integral: rho, where: x > {}}}, velocity: {{mean: u, where: x < {}}}, \
         probe_p: {{value: p, at: {first:?}}}, probe_rho: {{value: rho, at: {second:?}}}, \
         fastest: {{max: u}}, thinnest: {{min: rho}}, highest: {{max: p}}}}",
        place(),
        place()
    )
}

/// One row of `quantities.csv`. The bar and the index are over the true error, and NaN if there is none.
pub struct Bar {
    quantity: String,
    levels: usize,
    bar: f64,
    index: f64,
}

/// Leaves out the rows at rounding, which would flatter the rule, and those whose true error is not known.
pub fn of(results: &Results) -> Vec<Bar> {
    let table = results.table("quantities").unwrap();
    let [names, behaviours] = ["quantity", "behaviour"].map(|name| table.texts(name).unwrap());
    let [ks, values, bars, indices, errors] =
        ["k", "value", "error_bar", "gci", "true_error"].map(|name| table.numbers(name).unwrap());
    let doubtful = results.table("doubtful_orders").unwrap();
    let doubts = doubtful.texts("variable").unwrap().iter().zip(doubtful.numbers("k").unwrap());
    let counts = |&row: &usize| {
        !["", "at rounding"].contains(&behaviours[row].as_str())
            && !doubts.clone().any(|doubt| doubt == (&names[row], &ks[row]))
    };
    let bar = |row: usize| Bar {
        quantity: names[row].clone(),
        levels: names[..=row].iter().filter(|name| **name == names[row]).count(),
        bar: bars[row] / errors[row],
        index: indices[row] * values[row].abs() / errors[row],
    };
    (0..names.len()).filter(counts).map(bar).collect()
}

/// The share is that among the rows with a figure.
struct Coverage {
    share: f64,
    missing: f64,
    median: f64,
}

impl Coverage {
    fn of(ratios: Vec<f64>) -> Self {
        let count = ratios.len() as f64;
        let mut given: Vec<f64> = ratios.into_iter().filter(|ratio| !ratio.is_nan()).collect();
        given.sort_by(f64::total_cmp);
        Self {
            share: given.iter().filter(|&&ratio| ratio >= 1.0).count() as f64 / given.len() as f64,
            missing: 1.0 - given.len() as f64 / count,
            median: given[given.len() / 2],
        }
    }

    fn cells(&self) -> String {
        format!("{:.1}% | {:.1}% | {:.1}", 100.0 * self.share, 100.0 * self.missing, self.median)
    }
}

fn row(name: &str, bars: &[Bar], is_wanted: impl Fn(&Bar) -> bool) -> Coverage {
    let wanted: Vec<&Bar> = bars.iter().filter(|bar| is_wanted(bar)).collect();
    let of_bar = Coverage::of(wanted.iter().map(|own| own.bar).collect());
    let of_index = Coverage::of(wanted.iter().map(|own| own.index).collect());
    println!("| {name} | {} | {} | {} |", wanted.len(), of_bar.cells(), of_index.cells());
    of_bar
}

/// Prints the table, and asserts that so great a share of each kind's bars on four levels or more cover.
pub fn judge(bars: &[Bar], least_share: f64) {
    println!(
        "\n| quantities | rows | the bar covers | no bar | median | the index covers | no index | median |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for (kind, names) in KINDS {
        let own = row(kind, bars, |bar| bar.levels > 3 && names.contains(&bar.quantity.as_str()));
        assert!(own.share >= least_share, "{kind}");
    }
    let all = row("all of these", bars, |bar| bar.levels > 3);
    let on_three = row("all, on three levels", bars, |bar| bar.levels == 3);
    assert!(all.missing <= 0.15 && all.median <= 3.5);
    assert!(on_three.share >= least_share && on_three.median <= 3.5);
}
