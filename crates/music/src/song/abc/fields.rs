//! The values of ABC's fields: metres, tempos, the order of sections, and text.

use crate::song::clock::Metre;
use crate::song::refusal::{MAX_NESTING, MAX_PASSES, Refusal};

const MAX_SECTIONS: usize = 1000;

/// Each accent's mnemonic, the letters that take it, and what they become.
const ACCENTS: [(char, &str, &str); 9] = [
    ('`', "AEIOUaeiou", "ÀÈÌÒÙàèìòù"),
    ('\'', "AEIOUYaeiouy", "ÁÉÍÓÚÝáéíóúý"),
    ('^', "AEIOUaeiou", "ÂÊÎÔÛâêîôû"),
    ('"', "AEIOUaeiouy", "ÄËÏÖÜäëïöüÿ"),
    ('~', "ANOano", "ÃÑÕãñõ"),
    ('c', "Cc", "Çç"),
    ('/', "Oo", "Øø"),
    ('a', "ae", "åæ"),
    ('s', "s", "ß"),
];

/// `3/8` as a number. A bare number stands for itself.
pub(super) fn fraction(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let value = f64::from(above.trim().parse::<u32>().ok()?) / f64::from(below.trim().parse::<u32>().ok()?);
    value.is_normal().then_some(value)
}

pub(super) fn metre(value: &str) -> Option<Metre> {
    match value {
        "C" => Metre::new(4.0, 4.0),
        "C|" => Metre::new(2.0, 2.0),
        _ => {
            let (counts, unit) = value.split_once('/')?;
            let count = counts.trim_matches(['(', ')', ' ']).split('+').map(fraction).sum::<Option<f64>>()?;
            Metre::new(count, fraction(unit.split_whitespace().next()?)?)
        }
    }
}

/// Quarter notes a minute, from `"Lively" 3/8=60`, or from the old `120` and `C2=120`, which count unit notes.
pub(super) fn tempo(value: &str, unit_quarters: f64) -> Option<f64> {
    let unquoted: String = value.split('"').step_by(2).collect();
    let (beat, rate) = unquoted.split_once('=').unwrap_or(("C", &unquoted));
    let beat_quarters = match beat.trim().strip_prefix(['C', 'L']) {
        Some(units) => unit_quarters * fraction(units).unwrap_or(1.0),
        None => 4.0 * beat.split_whitespace().filter_map(fraction).sum::<f64>(),
    };
    let rate: f64 = rate.trim().split(|letter: char| !letter.is_ascii_digit() && letter != '.').next()?.parse().ok()?;
    Some(beat_quarters * rate).filter(|tempo| tempo.is_normal())
}

/// `A(BC)2` as `ABCBC`. Empty if the field is only a remark.
pub(super) fn form(value: &str) -> Result<Vec<char>, Refusal> {
    let (mut form, mut groups, mut last) = (Vec::new(), Vec::new(), 0);
    let mut letters = value.chars().peekable();
    while let Some(letter) = letters.next() {
        match letter {
            'A'..='Z' => {
                last = form.len();
                form.push(letter);
            }
            '(' => groups.push(form.len()),
            ')' => last = groups.pop().unwrap_or(0),
            '0'..='9' => {
                let mut passes = letter.to_digit(10).unwrap_or(0);
                while let Some(digit) = letters.next_if(char::is_ascii_digit).and_then(|digit| digit.to_digit(10)) {
                    passes = passes.saturating_mul(10).saturating_add(digit);
                }
                Refusal::TooManyPasses.when(passes > MAX_PASSES && !form.is_empty())?;
                let end = form.len();
                (1..passes.min(MAX_PASSES)).for_each(|_| form.extend_from_within(last..end));
            }
            '.' | ' ' => {}
            _ => return Ok(Vec::new()),
        }
        Refusal::TooDeep.when(groups.len() > MAX_NESTING)?;
        Refusal::TooManyBars.when(form.len() > MAX_SECTIONS)?;
    }
    Ok(form)
}

/// Text with its escapes spelled out: `\'e` and `\u00e9` are both é.
pub(super) fn text(value: &str) -> String {
    let mut pieces = value.split('\\');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let coded = || Some((char::from_u32(u32::from_str_radix(piece.strip_prefix('u')?.get(..4)?, 16).ok()?)?, 5));
        let accented = || {
            let mut letters = piece.chars();
            let (mark, letter) = (letters.next()?, letters.next()?);
            let (_, plain, marked) = ACCENTS.iter().find(|accent| accent.0 == mark)?;
            Some((marked.chars().nth(plain.find(letter)?)?, 2))
        };
        let escape = coded().or_else(accented);
        text.extend(escape.map(|(letter, _)| letter));
        text.push_str(&piece[escape.map_or(0, |(_, length)| length)..]);
    }
    text
}

/// The words of a `K:` or `V:` field. Quotes keep a name's spaces, and spaces round `=` after a keyword are dropped.
pub(super) fn words(value: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut is_quoted = false;
    for letter in value.chars() {
        match (letter, words.last_mut()) {
            ('"', _) => is_quoted = !is_quoted,
            (' ' | '\t', Some(word)) if !is_quoted && (word.is_empty() || word.ends_with('=')) => {}
            (' ' | '\t', _) if !is_quoted => words.push(String::new()),
            (_, word) => word.into_iter().for_each(|word| word.push(letter)),
        }
    }
    words
}
