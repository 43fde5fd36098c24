//! A name as LaTeX: its stem, its subscript and its primes.

use super::letters::{letters, lowered};

/// Digits and subscript letters at the end become one subscript, as the paper writes `p₁`.
pub(super) fn name(written: &str) -> String {
    let unprimed = written.trim_end_matches(['\'', '′', '″']);
    let primes = written[unprimed.len()..].replace('′', "'").replace('″', "''");

    let stem = unprimed.trim_end_matches(|c: char| c.is_ascii_digit() || lowered(c).is_some());
    let index: String = unprimed[stem.len()..].chars().map(|c| lowered(c).unwrap_or(c)).collect();
    if index.is_empty() {
        return word(stem) + &primes;
    }
    // The underscore of `p_1` only announces the subscript.
    let stem = stem.strip_suffix('_').filter(|bare| !bare.is_empty()).unwrap_or(stem);
    format!("{}_{{{}}}{primes}", word(stem), letters(&index))
}

/// Several letters are set as one word, rather than as a product.
fn word(stem: &str) -> String {
    match stem.chars().count() {
        0 => "{}".to_owned(),
        1 => letters(stem),
        _ => format!(r"\mathit{{{}}}", letters(stem)),
    }
}

#[cfg(test)]
mod tests {
    use super::name;
    use crate::names::{name_length, spelling};

    #[test]
    fn letters_get_their_commands() {
        for (written, expected) in [
            ("Γ", r"{\Gamma}"),
            ("Δ₁′", r"{\Delta}_{1}'"),
            ("Α", r"\mathrm{A}"),
            ("ϕφϵε", r"\mathit{{\phi}{\varphi}{\epsilon}{\varepsilon}}"),
            ("ℬ", r"\mathcal{B}"),
            ("𝒞", r"\mathcal{C}"),
            ("𝔸", r"\mathbb{A}"),
            ("ℕ", r"\mathbb{N}"),
            ("𝔤", r"\mathfrak{g}"),
            ("ℭ", r"\mathfrak{C}"),
            ("𝐱", r"\mathbf{x}"),
            ("𝜙", r"{\phi}"),
            ("𝛂", r"\mbox{\boldmath${\alpha}$}"),
            ("pᵢ", "p_{i}"),
            ("pᵢⱼ2", "p_{ij2}"),
            ("xᵦ", r"x_{{\beta}}"),
            ("pᵢq", r"\mathit{p{{}_{i}}q}"),
            ("pⁿ'", r"\mathit{p{{}^{n}}}'"),
            ("ᵢ", "{}_{i}"),
            ("café", r"\mathit{caf\acute{e}}"),
            ("ø", r"\textit{\o}"),
            ("中", r"\mathtt{[U{+}4E2D]}"),
        ] {
            assert_eq!(name(written), expected);
        }
    }

    #[test]
    fn every_character_of_a_name_becomes_ascii_with_balanced_braces() {
        let names = (char::MIN..=char::MAX).map(|c| format!("a{c}"));
        for written in names.filter(|written| name_length(written) == written.len()) {
            let latex = name(&spelling(&written));
            assert!(latex.is_ascii(), "{written}: {latex}");
            assert_eq!(latex.matches('{').count(), latex.matches('}').count(), "{written}");
        }
    }
}
