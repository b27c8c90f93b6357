//! A label for pdflatex, which needs no package for it.

use super::maths::Atom;
use super::symbols;

/// The accented letters that pdflatex's default font encoding can set.
const LATIN: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĂăĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž‘’“”…";
const IN_MATHS: (&str, &str) = (
    "<>|−°⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀₁₂₃₄₅₆₇₈₉ΑΒΕΖΗΙΚΜΝΟΡΤΧο",
    r"< > | - {}^\circ {}^0 {}^1 {}^2 {}^3 {}^4 {}^5 {}^6 {}^7 {}^8 {}^9 {}^- {}_0 {}_1 {}_2 {}_3 {}_4 {}_5 {}_6 {}_7 {}_8 {}_9 A B E Z H I K M N O P T X o",
);

pub fn of_text(text: &str) -> String {
    let in_maths = |character: char| {
        let other = IN_MATHS.0.chars().zip(IN_MATHS.1.split(' ')).find(|pair| pair.0 == character);
        let command = symbols::command(character).map(|name| format!("\\{name}"));
        command.or(other.map(|pair| pair.1.into()))
    };
    let escape = |character: char| match (character, in_maths(character)) {
        (_, Some(maths)) => format!("${maths}$"),
        ('&' | '%' | '$' | '#' | '_' | '{' | '}', _) => format!("\\{character}"),
        ('\\', _) => r"\textbackslash{}".into(),
        ('~', _) => r"\textasciitilde{}".into(),
        ('^', _) => r"\textasciicircum{}".into(),
        ('"', _) => "''".into(),
        // After `\\` or a rule, these would be read as options.
        ('[' | ']' | '*', _) => format!("{{{character}}}"),
        ('–', _) => "--".into(),
        ('—', _) => "---".into(),
        _ if character.is_whitespace() || character.is_control() => " ".into(),
        _ if character.is_ascii() || LATIN.contains(character) => character.into(),
        _ => format!("{{[}}U+{:04X}{{]}}", u32::from(character)),
    };
    text.chars().map(escape).collect()
}

pub fn of_maths(atoms: &[Atom]) -> String {
    let mut latex = String::new();
    let mut scripts = String::new();
    for (index, atom) in atoms.iter().enumerate() {
        let mut script = |sign: char, atoms: &[Atom]| {
            // TeX refuses a second one on the same base.
            let base = if scripts.contains(sign) { "{}" } else { "" };
            scripts.push(sign);
            format!("{base}{sign}{{{}}}", of_maths(atoms))
        };
        let command = |name: &str| {
            let runs_on = matches!(atoms.get(index + 1), Some(Atom::Character(next)) if next.is_ascii_alphanumeric());
            format!("\\{name}{}", if runs_on { " " } else { "" })
        };
        latex += &match atom {
            Atom::Character('−') => "-".into(),
            Atom::Character(own @ ('{' | '}' | '%')) => format!("\\{own}"),
            Atom::Character(own) if symbols::is_relation(*own) => {
                symbols::command(*own).map_or(format!(" {own} "), |name| format!(" \\{name} "))
            }
            Atom::Character(own) => symbols::command(*own).map_or(own.to_string(), command),
            Atom::Space => r"\,".into(),
            Atom::Group(atoms) => format!("{{{}}}", of_maths(atoms)),
            Atom::Subscript(atoms) => script('_', atoms),
            Atom::Superscript(atoms) => script('^', atoms),
            Atom::Function(name) => command(name),
            Atom::Text(text) => format!("\\textrm{{{}}}", of_text(text)),
            Atom::Command(name, atoms) => format!("\\{name}{{{}}}", of_maths(atoms)),
            Atom::Fraction(above, below) => {
                format!("\\frac{{{}}}{{{}}}", of_maths(above), of_maths(below))
            }
        };
        if !matches!(atom, Atom::Subscript(_) | Atom::Superscript(_)) {
            scripts.clear();
        }
    }
    latex
}

#[test]
fn text_stays_text() {
    assert_eq!(IN_MATHS.0.chars().count(), IN_MATHS.1.split(' ').count());
    assert_eq!(of_text(r"a&b_κ \x 漢"), r"a\&b\_$\kappa$ \textbackslash{}x {[}U+6F22{]}");
}
