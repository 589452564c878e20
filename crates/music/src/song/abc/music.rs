//! A line of ABC's music code, symbol by symbol.

use super::Tune;
use super::key::accidental;
use super::voice::{Head, Voice};
use crate::song::notation::step_of;
use crate::song::refusal::{MAX_BARS, Refusal};
use crate::song::repeats::ending_passes;

const MAX_CHORD_NOTES: usize = 32;

/// Longer than the name of any decoration.
const MAX_DECORATION_BYTES: usize = 32;

/// What is left of a line.
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn peek(&self) -> Option<char> {
        self.0.chars().next()
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.0.strip_prefix(prefix).map(|rest| self.0 = rest).is_some()
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.find(|letter| !is_wanted(letter)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }

    /// Up to `close`, or to the end of the line.
    fn take_until(&mut self, close: char) -> &'a str {
        let (taken, rest) = self.0.split_once(close).unwrap_or((self.0, ""));
        self.0 = rest;
        taken
    }

    fn skip(&mut self) {
        self.0 = &self.0[self.peek().map_or(0, char::len_utf8)..];
    }

    fn number(&mut self) -> Option<u32> {
        let digits = self.take_while(|letter| letter.is_ascii_digit());
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX))
    }

    /// `3`, `/`, `//` or `3/4`, in unit notes.
    fn units(&mut self) -> Result<f64, Refusal> {
        let mut units = f64::from(self.number().unwrap_or(1));
        while self.eat("/") {
            units /= f64::from(self.number().unwrap_or(2));
        }
        if units.is_finite() { Ok(units) } else { Err(Refusal::damaged("ABC", "divides a note's length by 0")) }
    }

    fn head(&mut self) -> Result<Option<Head>, Refusal> {
        let (accidental, rest) = accidental(self.0).map_or((None, self.0), |(sign, rest)| (Some(sign), rest));
        let Some((letter, step)) = rest.chars().next().and_then(|letter| Some((letter, step_of(letter)?))) else {
            return Ok(None);
        };
        self.0 = &rest[1..];
        let marks = self.take_while(|mark| matches!(mark, ',' | '\'' | '’')).chars();
        let octave = i32::from(letter.is_lowercase()) + marks.map(|mark| if mark == ',' { -1 } else { 1 }).sum::<i32>();
        Ok(Some(Head { place: (step, octave), accidental, units: self.units()?, is_tied_on: self.eat("-") }))
    }

    /// The name between two `!` or two `+`. A lone `!` is an old line break.
    fn decoration(&mut self, mark: char) -> Option<&'a str> {
        self.skip();
        let end = self.0.bytes().take(MAX_DECORATION_BYTES).position(|byte| b"!+|[: ".contains(&byte))?;
        self.0[end..].starts_with(mark).then(|| self.take_until(mark))
    }

    /// The notes before `close`, without their decorations.
    fn heads_until(&mut self, close: &str) -> Result<Vec<Head>, Refusal> {
        let mut heads = Vec::new();
        while !self.eat(close) && !matches!(self.peek(), None | Some('|')) {
            match (self.head()?, self.peek()) {
                (Some(head), _) => heads.push(head),
                (None, Some(mark @ ('!' | '+'))) => drop(self.decoration(mark)),
                (None, Some('"')) => {
                    self.skip();
                    self.take_until('"');
                }
                (None, _) => self.skip(),
            }
            if heads.len() > MAX_CHORD_NOTES {
                return Err(Refusal::damaged("ABC", format!("has over {MAX_CHORD_NOTES} notes in one bracket")));
            }
        }
        heads.retain(|head| head.units > 0.0);
        Ok(heads)
    }
}

impl Tune {
    pub(super) fn music(&mut self, line: &str) -> Result<(), Refusal> {
        let mut line = Scanner(line);
        while let Some(symbol) = line.peek().filter(|&symbol| symbol != '%') {
            match line.0.as_bytes() {
                [b'[', letter, b':', ..] if letter.is_ascii_alphabetic() => {
                    line.0 = &line.0[3..];
                    self.field(char::from(*letter), line.take_until(']').trim())?;
                }
                _ if symbol.is_whitespace() => drop(line.take_while(char::is_whitespace)),
                _ => {
                    self.is_header = false;
                    let notes = self.symbol(symbol, &mut line)?;
                    self.count_notes(notes.max(1))?;
                }
            }
        }
        Ok(())
    }

    /// Reads one symbol, and says how many notes or bars it held.
    fn symbol(&mut self, symbol: char, line: &mut Scanner) -> Result<usize, Refusal> {
        let voice = &mut self.voices[self.current];
        if voice.section != self.section {
            voice.bar_line();
            voice.section = self.section;
        }
        Refusal::TooManyBars.when(voice.bars.len() > MAX_BARS)?;
        if let Some(head) = line.head()? {
            voice.add(if head.units > 0.0 { std::slice::from_ref(&head) } else { &[] }, head.units);
            return Ok(1);
        }
        match (symbol, line.0.as_bytes().get(1)) {
            ('|' | ':', _) | ('[', Some(b'|' | b'0'..=b'9')) => bar_line(voice, line)?,
            ('!' | '+', _) => line.decoration(symbol).into_iter().for_each(|name| voice.decorate(name)),
            ('>' | '<', _) => {
                let share = 1.0 - 0.5f64.powi(line.take_while(|next| next == symbol).len().min(3) as i32);
                voice.break_rhythm(if symbol == '>' { share } else { -share });
            }
            _ => {
                line.skip();
                return self.lettered_symbol(symbol, line);
            }
        }
        Ok(1)
    }

    /// The symbols that their first letter decides, which has been read.
    fn lettered_symbol(&mut self, symbol: char, line: &mut Scanner) -> Result<usize, Refusal> {
        let voice = &mut self.voices[self.current];
        match symbol {
            '[' => {
                let heads = line.heads_until("]")?;
                voice.add(&heads, heads.first().map_or(0.0, |first| first.units) * line.units()?);
                return Ok(heads.len());
            }
            '{' => {
                let heads = line.heads_until("}")?;
                heads.iter().for_each(|head| voice.add_grace(head));
                return Ok(heads.len());
            }
            'Z' | 'X' => {
                let bars = line.number().unwrap_or(1) as usize;
                Refusal::TooManyBars.when(bars > MAX_BARS)?;
                for bar in 0..bars {
                    if bar > 0 {
                        voice.bar_line();
                    }
                    voice.rest_for_a_bar();
                }
                return Ok(bars);
            }
            'z' | 'x' => voice.add(&[], line.units()?),
            'y' => drop(line.units()?),
            '(' => tuplet(voice, line),
            '-' => voice.tie(),
            '&' => voice.overlay(),
            'S' => voice.decorate("segno"),
            // Old collections mark the end of a D.C. with a fermata on the bar line.
            'H' if line.0.starts_with(['|', ':']) || line.0.starts_with("[|") => voice.decorate("fine"),
            'O' => voice.decorate("coda"),
            '"' => {
                let words = line.take_until('"');
                // A chord symbol such as D/C must not read as D.C.
                if !words.contains('/') && !words.starts_with(char::is_lowercase) || words == "fine" {
                    voice.bar.signs.read_words(words);
                }
            }
            // Slurs, ornaments, and hints for the typesetter.
            ')' | ']' | '.' | '~' | '\\' | '`' | '$' | '*' | 'H'..='W' | 'h'..='w' => {}
            _ => self.strays += 1,
        }
        Ok(1)
    }
}

/// `(p:q:r` puts p notes in the time of q, for the next r notes. Without a number, the bracket is a slur.
fn tuplet(voice: &mut Voice, line: &mut Scanner) {
    let Some(notes) = line.number().filter(|&notes| notes > 0) else { return };
    let mut next = || if line.eat(":") { line.number().filter(|&number| number > 0) } else { None };
    let usual_time = match notes {
        2 | 4 | 8 => 3,
        3 | 6 => 2,
        _ if voice.bar.metre.is_compound() => 3,
        _ => 2,
    };
    voice.tuplet = (f64::from(next().unwrap_or(usual_time)) / f64::from(notes), next().unwrap_or(notes));
}

/// Any run of `|`, `:`, `[` and `]`, and the number of an ending after it.
fn bar_line(voice: &mut Voice, line: &mut Scanner) -> Result<(), Refusal> {
    let is_thick_first = line.0.starts_with("[|") && line.eat("[");
    let drawn = line.take_while(|stroke| matches!(stroke, '|' | ':' | ']'));
    let dots_before = drawn.len() - drawn.trim_start_matches(':').len();
    let is_all_dots = dots_before == drawn.len();
    let closes = if is_all_dots { u32::from(dots_before > 1) } else { dots_before.min(64) as u32 };
    let is_invisible = is_thick_first && drawn == "|]";
    let is_double = !is_invisible && (is_thick_first || drawn.contains("||") || drawn.contains(']'));
    if let Some(before) = voice.bar_line() {
        before.passes = before.passes.max(if closes > 0 { closes + 1 } else { 0 });
        before.closes_ending |= is_double;
    }
    voice.bar.signs.opens_repeat |= drawn.len() > 1 && drawn.ends_with(':');
    voice.bar.signs.opens_section |= is_double;
    if matches!(line.0.as_bytes(), [b'[', b'0'..=b'9', ..]) {
        line.skip();
    }
    if line.peek().is_some_and(|digit| digit.is_ascii_digit()) {
        voice.bar.signs.ending = ending_passes(line.take_while(|next| matches!(next, '0'..='9' | ',' | '-')))?;
    }
    Ok(())
}
