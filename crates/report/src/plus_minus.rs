//! A value with its error bar, as a paper prints it.

use kconv_text::{order_label, significant};

use kconv_analysis::quantities::{Behaviour, QuantityResults};

/// Such as `0.2473 ± 0.0004`. The printed interval contains the given one.
pub fn plus_minus(value: f64, bar: f64) -> String {
    if bar == 0.0 {
        return format!("{} ± 0", significant(value, 15));
    }
    // A bar that starts with 1 or 2 keeps two digits.
    let place = (bar / 3.0).log10().floor() as i32;
    let unit = 10f64.powi(place);
    let rounded = (value / unit).round() * unit + 0.0;
    let bar = ((bar + (value - rounded).abs()) / unit - 1e-9).ceil() * unit;
    if (-7..=0).contains(&place) && rounded.abs() < 1e7 {
        let decimals = -place as usize;
        return format!("{rounded:.decimals$} ± {bar:.decimals$}");
    }
    let digits = (rounded / unit).abs().max(1.0).log10() as usize + 1;
    format!("{} ± {}", significant(rounded, digits.min(17)), significant(bar, 2))
}

/// The finest level's value, with its bar if it has one.
pub fn value_with_bar(quantity: &QuantityResults) -> String {
    let (value, assessment) = quantity.at_end.last();
    match assessment.behaviour {
        _ if value.is_nan() => "no value".into(),
        Some(Behaviour::Diverging) => format!("{}, diverging", significant(value, 6)),
        Some(Behaviour::BesideAJump) => format!("{}, beside a jump", significant(value, 6)),
        _ if assessment.error_bar.is_finite() && !quantity.at_end.has_known_limit => {
            plus_minus(value, assessment.error_bar)
        }
        _ => significant(value, 6),
    }
}

/// A quantity's line in the summary.
pub fn sentence(quantity: &QuantityResults) -> String {
    let name = &quantity.name;
    let (value, assessment) = quantity.at_end.last();
    let mut remarks = match assessment.behaviour {
        _ if value.is_nan() => return format!("{name} has no value on the finest level."),
        None if quantity.at_end.has_known_limit => "an order needs two levels".into(),
        Some(Behaviour::Diverging) if quantity.at_end.has_known_limit => {
            "it does not approach its limit".into()
        }
        None => "an error bar needs three levels".into(),
        Some(Behaviour::Diverging) => "it has no error bar".into(),
        Some(Behaviour::BesideAJump) => {
            "it has no error bar, since an overshoot there keeps its height on every mesh".into()
        }
        Some(Behaviour::Monotone) if assessment.order.is_finite() => {
            format!("monotone, order {}", order_label(assessment.order))
        }
        Some(behaviour) => behaviour.name().to_string(),
    };
    if let Some(&error) = quantity.at_end.standard_errors.last() {
        remarks += &match quantity.samples[0].len() {
            1 => "; one sample gives no error bar".into(),
            count => format!(
                "; the mean of {count} samples, with a standard error of {}",
                significant(error, 2)
            ),
        };
    }
    format!("{name} = {} ({remarks})", value_with_bar(quantity))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_printed_interval_contains_the_given_one_and_little_more() {
        assert_eq!(plus_minus(0.24731, 0.00037), "0.2473 ± 0.0004");
        assert_eq!(plus_minus(-0.000001, 0.0123), "0.000 ± 0.013");
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let value = (random.f64() - 0.5) * 10f64.powi(random.i32(-20..20));
            let bar = value.abs() * 10f64.powf(2.0 - 13.0 * random.f64());
            let text = plus_minus(value, bar);
            let parts: Vec<f64> = text.split(" ± ").map(|part| part.parse().unwrap()).collect();
            let needed = bar + (parts[0] - value).abs();
            assert!(parts[1] >= 0.999 * needed && parts[1] <= 1.5 * bar, "{value} ± {bar}: {text}");
        }
    }
}
