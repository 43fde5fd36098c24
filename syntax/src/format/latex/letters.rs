//! The characters of a name as LaTeX.
//!
//! pdfLaTeX knows almost no Unicode in math mode, so each character becomes a command. One that
//! has no command is written as its code point, which compiles and is easy to search for.

use unicode_normalization::UnicodeNormalization;

/// Further accents on one letter are written as code points, since TeX limits nesting.
const MAX_ACCENTS: usize = 3;

/// The first of Unicode's mathematical Latin letters. Each alphabet has `A..Z` and then `a..z`.
const FIRST_STYLED_LATIN: char = '𝐀';
const LATIN_ALPHABET_LENGTH: usize = 52;
/// The font of each of those alphabets, and whether it is bold.
const LATIN_FONTS: [(&str, bool); 13] = [
    ("mathbf", false),
    ("mathit", false),
    ("mathnormal", true),
    ("mathcal", false),
    ("mathcal", true),
    ("mathfrak", false),
    ("mathbb", false),
    ("mathfrak", true),
    ("mathsf", false),
    ("mathsf", true),
    ("mathsf", false),
    ("mathsf", true),
    ("mathtt", false),
];

/// The first of Unicode's mathematical Greek letters. All those alphabets but one are bold.
const FIRST_STYLED_GREEK: char = '𝚨';
const GREEK_ALPHABET_LENGTH: usize = 58;
const ITALIC_GREEK_ALPHABET: usize = 1;
/// Each Greek alphabet ends with these, which normalisation would merge with the usual forms.
const GREEK_VARIANTS: [char; 6] = ['ϵ', 'ϑ', 'ϰ', 'ϕ', 'ϱ', 'ϖ'];

/// The text, one group of LaTeX for each letter with its accents.
pub(super) fn letters(text: &str) -> String {
    let mut latex = String::new();
    let mut characters = text.chars().flat_map(with_accents_split_off).peekable();
    while let Some(character) = characters.next() {
        let mut written = letter(character);
        for _ in 0..MAX_ACCENTS {
            let Some(command) = characters.peek().copied().and_then(accent) else { break };
            characters.next();
            written = format!(r"\{command}{{{written}}}");
        }
        latex.push_str(&written);
    }
    latex
}

/// The ordinary form of a subscript digit or letter.
pub(super) fn lowered(character: char) -> Option<char> {
    matches!(character, '₀'..='₉' | 'ₐ'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ').then(|| unstyled(character))?
}

/// The ordinary form of a superscript letter.
fn raised(character: char) -> Option<char> {
    matches!(character, 'ʰ'..='ʸ' | 'ˡ'..='ˣ' | 'ᴬ'..='ᵡ' | 'ᶛ'..='ᶿ' | 'ⁱ' | 'ⁿ')
        .then(|| unstyled(character))?
}

/// The one other character that this one is a styled form of.
fn unstyled(character: char) -> Option<char> {
    let mut plain = character.nfkc();
    plain.next().filter(|&first| first != character && plain.next().is_none())
}

/// A letter and then its accents, if LaTeX has them all.
fn with_accents_split_off(character: char) -> Vec<char> {
    let parts: Vec<char> = character.nfd().collect();
    let has_accents = parts.iter().skip(1).all(|&part| accent(part).is_some());
    if has_accents { parts } else { vec![character] }
}

fn accent(mark: char) -> Option<&'static str> {
    Some(match mark {
        '\u{300}' => "grave",
        '\u{301}' => "acute",
        '\u{302}' => "hat",
        '\u{303}' => "tilde",
        '\u{304}' | '\u{305}' => "bar",
        '\u{306}' => "breve",
        '\u{307}' => "dot",
        '\u{308}' => "ddot",
        '\u{30a}' => "mathring",
        '\u{30c}' => "check",
        '\u{20d7}' => "vec",
        _ => return None,
    })
}

fn letter(character: char) -> String {
    if character == '_' {
        r"\_".to_owned()
    } else if character.is_ascii() {
        character.to_string()
    } else if let Some(command) = math_symbol(character) {
        format!(r"{{\{command}}}")
    } else if let Some(latin) = latin_look_alike(character) {
        format!(r"\mathrm{{{latin}}}")
    } else if let Some(text) = text_letter(character) {
        format!(r"\textit{{{text}}}")
    } else if let Some(plain) = lowered(character) {
        format!("{{{{}}_{{{}}}}}", letter(plain))
    } else if let Some(plain) = raised(character) {
        format!("{{{{}}^{{{}}}}}", letter(plain))
    } else {
        styled(character).unwrap_or_else(|| code_point(character))
    }
}

fn code_point(character: char) -> String {
    format!(r"\mathtt{{[U{{+}}{:04X}]}}", u32::from(character))
}

/// A script, blackboard, Fraktur, bold or otherwise styled form of a simpler character.
fn styled(character: char) -> Option<String> {
    let plain = unstyled(character)?;
    let (font, is_bold) = match character {
        FIRST_STYLED_LATIN..='𝚣' => {
            let place = character as usize - FIRST_STYLED_LATIN as usize;
            LATIN_FONTS[place / LATIN_ALPHABET_LENGTH]
        }
        FIRST_STYLED_GREEK..='𝟉' => return Some(styled_greek(character, plain)),
        'ℬ' | 'ℰ' | 'ℱ' | 'ℋ' | 'ℐ' | 'ℒ' | 'ℳ' | 'ℛ' => ("mathcal", false),
        'ℂ' | 'ℍ' | 'ℕ' | 'ℙ' | 'ℚ' | 'ℝ' | 'ℤ' => ("mathbb", false),
        'ℭ' | 'ℌ' | 'ℑ' | 'ℜ' | 'ℨ' => ("mathfrak", false),
        '𝟎'..='𝟡' => ("mathbf", false),
        _ => return Some(letter(plain)),
    };
    // These two fonts have other symbols where the small letters would be.
    let font = match font {
        "mathcal" if plain.is_lowercase() => "mathit",
        "mathbb" if plain.is_lowercase() => "mathbf",
        _ => font,
    };
    Some(bold_if(is_bold, format!(r"\{font}{{{plain}}}")))
}

fn styled_greek(character: char, plain: char) -> String {
    let place = character as usize - FIRST_STYLED_GREEK as usize;
    let first_variant = GREEK_ALPHABET_LENGTH - GREEK_VARIANTS.len();
    let variant = (place % GREEK_ALPHABET_LENGTH).checked_sub(first_variant);
    let plain = variant.map_or(plain, |index| GREEK_VARIANTS[index]);
    bold_if(place / GREEK_ALPHABET_LENGTH != ITALIC_GREEK_ALPHABET, letter(plain))
}

/// `\boldsymbol` would need another package.
fn bold_if(is_bold: bool, latex: String) -> String {
    if is_bold { format!(r"\mbox{{\boldmath${latex}$}}") } else { latex }
}

fn math_symbol(character: char) -> Option<&'static str> {
    Some(match character {
        'α' => "alpha",
        'β' => "beta",
        'γ' => "gamma",
        'δ' => "delta",
        'ϵ' => "epsilon",
        'ε' => "varepsilon",
        'ζ' => "zeta",
        'η' => "eta",
        'θ' => "theta",
        'ϑ' => "vartheta",
        'ι' => "iota",
        'κ' => "kappa",
        'ϰ' => "varkappa",
        'λ' => "lambda",
        'μ' => "mu",
        'ν' => "nu",
        'ξ' => "xi",
        'π' => "pi",
        'ϖ' => "varpi",
        'ρ' => "rho",
        'ϱ' => "varrho",
        'σ' => "sigma",
        'ς' => "varsigma",
        'τ' => "tau",
        'υ' => "upsilon",
        'ϕ' => "phi",
        'φ' => "varphi",
        'χ' => "chi",
        'ψ' => "psi",
        'ω' => "omega",
        'ϝ' => "digamma",
        'Γ' => "Gamma",
        'Δ' => "Delta",
        'Θ' => "Theta",
        'Λ' => "Lambda",
        'Ξ' => "Xi",
        'Π' => "Pi",
        'Σ' => "Sigma",
        'Υ' => "Upsilon",
        'Φ' => "Phi",
        'Ψ' => "Psi",
        'Ω' => "Omega",
        'ℵ' => "aleph",
        'ℶ' => "beth",
        'ℷ' => "gimel",
        'ℸ' => "daleth",
        'ℓ' => "ell",
        'ℏ' => "hslash",
        '℘' => "wp",
        'ı' => "imath",
        'ȷ' => "jmath",
        'ð' => "eth",
        '𝕜' => "Bbbk",
        '·' => "cdot",
        _ => return None,
    })
}

/// LaTeX has no commands for the Greek letters that look like Latin ones.
fn latin_look_alike(character: char) -> Option<char> {
    let mut pairs = "ΑΒΕΖΗΙΚΜΝΟΡΤΧϜο".chars().zip("ABEZHIKMNOPTXFo".chars());
    pairs.find(|&(greek, _)| greek == character).map(|(_, latin)| latin)
}

/// The letters of European languages that LaTeX has only in text mode.
fn text_letter(character: char) -> Option<String> {
    let command = match character {
        'ß' => "ss",
        'æ' => "ae",
        'Æ' => "AE",
        'œ' => "oe",
        'Œ' => "OE",
        'ø' => "o",
        'Ø' => "O",
        'ł' => "l",
        'Ł' => "L",
        _ => return with_text_accent(character),
    };
    Some(format!(r"\{command}"))
}

fn with_text_accent(character: char) -> Option<String> {
    let parts: Vec<char> = character.nfd().collect();
    let [base, mark] = parts[..] else { return None };
    let command = match mark {
        '\u{30b}' => 'H',
        '\u{323}' => 'd',
        '\u{326}' | '\u{327}' => 'c',
        '\u{331}' => 'b',
        _ => return None,
    };
    base.is_ascii().then(|| format!(r"\{command}{{{base}}}"))
}
