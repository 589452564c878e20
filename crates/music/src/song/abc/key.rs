//! Key signatures, as the semitones that they add to each letter from C to B.

use crate::song::notation::step_of;

/// Where C to B stand on the circle of fifths.
const FIFTHS: [i32; 7] = [0, 2, 4, -1, 1, 3, 5];

/// How many fifths each mode's signature lies from its tonic's major.
const MODES: [(&str, i32); 9] =
    [("maj", 0), ("ion", 0), ("mix", -1), ("dor", -2), ("min", -3), ("aeo", -3), ("phr", -4), ("loc", -5), ("lyd", 1)];

pub(super) type Signature = [f32; 7];

/// The signature that a `K:` field's words give. One that names only a clef leaves `current` as it is.
pub(super) fn signature(words: &[String], current: Signature) -> Signature {
    let mut signature = match words.first().map(String::as_str) {
        Some("none") => [0.0; 7],
        // The Highland pipes' scale has F♯ and C♯, written or not.
        Some("HP" | "Hp") => of_fifths(2),
        _ => fifths(words).map_or(current, of_fifths),
    };
    if words.iter().any(|word| word == "exp") {
        signature = [0.0; 7];
    }
    for word in words {
        let from = if word.starts_with(|letter| step_of(letter).is_some()) { word.find(['^', '_']) } else { Some(0) };
        let mut rest = &word[from.unwrap_or(word.len())..];
        while let Some((semitones, after)) = accidental(rest)
            && let Some(step) = after.chars().next().and_then(step_of)
        {
            signature[step] = semitones;
            rest = &after[1..];
        }
    }
    signature
}

/// The accidental that `text` starts with, in semitones, and the text after it. `^/` is a quarter tone.
pub(super) fn accidental(text: &str) -> Option<(f32, &str)> {
    const SIGNS: [(&str, f32); 9] = [
        ("^^", 2.0),
        ("__", -2.0),
        ("^3/2", 1.5),
        ("_3/2", -1.5),
        ("^/", 0.5),
        ("_/", -0.5),
        ("^", 1.0),
        ("_", -1.0),
        ("=", 0.0),
    ];
    SIGNS.iter().find_map(|&(sign, semitones)| Some((semitones, text.strip_prefix(sign)?)))
}

fn fifths(words: &[String]) -> Option<i32> {
    let word = words.first()?;
    let tonic = step_of(word.chars().next()?)?;
    let (sharpened, rest) = match word[1..].chars().next() {
        Some(sign @ ('#' | '♯')) => (7, &word[1 + sign.len_utf8()..]),
        Some(sign @ ('b' | '♭')) => (-7, &word[1 + sign.len_utf8()..]),
        _ => (0, &word[1..]),
    };
    let named = if rest.is_empty() { words.get(1).map_or("", String::as_str) } else { rest };
    let letters: String = named.chars().take_while(char::is_ascii_alphabetic).take(3).collect();
    let mode = match letters.to_ascii_lowercase().as_str() {
        "m" => Some(-3),
        letters => MODES.iter().find(|mode| mode.0 == letters).map(|mode| mode.1),
    };
    // `bass`, `alto` and `clef=` start with the letters of notes.
    let is_clef = word.starts_with(char::is_lowercase) && !rest.is_empty() && mode.is_none();
    (!is_clef).then(|| FIFTHS[tonic] + sharpened + mode.unwrap_or(0))
}

fn of_fifths(fifths: i32) -> Signature {
    FIFTHS.map(|place| (fifths + 5 - place).div_euclid(7) as f32)
}
