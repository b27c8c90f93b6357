//! The characters that have a command in TeX.

/// Where a character has two commands, the first is written.
const GREEK: (&str, &str) = (
    "αβγδεϵζηθϑικλμµνξπρϱστυφϕχψωςΓΔΘΛΞΠΣΥΦΨΩ",
    "alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu mu nu xi pi rho varrho \
     sigma tau upsilon varphi phi chi psi omega varsigma Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
);
const RELATIONS: (&str, &str) = (
    "≤≤≥≥≠≠≈∼≡∝→→∈≪≫⇀",
    "leq le geq ge neq ne approx sim equiv propto to rightarrow in ll gg rightharpoonup",
);
const SIGNS: (&str, &str) = (
    "×⋅·±∞∂∇ℓ⟨⟩∫∑……∘⊗′†‡§∥‖",
    "times cdot cdot pm infty partial nabla ell langle rangle int sum ldots dots circ otimes prime dagger ddagger S | |",
);

pub const FUNCTIONS: [&str; 11] =
    ["max", "min", "sup", "inf", "lim", "log", "ln", "exp", "sin", "cos", "tanh"];

pub fn all() -> impl Iterator<Item = (char, &'static str)> {
    let pairs = |(characters, names): (&'static str, &'static str)| {
        characters.chars().zip(names.split(' '))
    };
    [GREEK, RELATIONS, SIGNS].into_iter().flat_map(pairs)
}

pub fn character(name: &str) -> Option<char> {
    all().find(|symbol| symbol.1 == name).map(|symbol| symbol.0)
}

/// Without its backslash.
pub fn command(character: char) -> Option<&'static str> {
    all().find(|symbol| symbol.0 == character).map(|symbol| symbol.1)
}

pub fn is_relation(character: char) -> bool {
    "=<>".contains(character) || RELATIONS.0.contains(character)
}

/// As TeX sets it: letters are, but for the Greek capitals.
pub fn is_italic(character: char) -> bool {
    character.is_ascii_alphabetic() || (GREEK.0.contains(character) && character.is_lowercase())
}

#[test]
fn every_character_has_its_command() {
    for (characters, names) in [GREEK, RELATIONS, SIGNS] {
        assert_eq!(characters.chars().count(), names.split(' ').count());
    }
}
