//! What MusicXML writes around the notes: time signatures, tempos, dynamics, repeats and jumps.

use roxmltree::Node;

use super::xml::{Element, number};
use crate::song::clock::Metre;
use crate::song::notation::{Bar, velocity_of};
use crate::song::refusal::Refusal;
use crate::song::repeats::{Signs, ending_passes};

/// A note value such as `eighth`, with its dots, in quarter notes.
pub(super) fn note_value(name: &str, dots: usize) -> Option<f64> {
    const VALUES: [&str; 14] = [
        "maxima", "long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th",
        "512th", "1024th",
    ];
    let halvings = VALUES.iter().position(|&value| value == name)?;
    Some(32.0 * (-(halvings as f64)).exp2() * (2.0 - (-(dots as f64)).exp2()))
}

/// Also 3+2 over 8, and 3/8 + 2/4.
pub(super) fn metre(time: Node) -> Option<Metre> {
    let (mut wholes, mut finest) = (0.0, 0.0f64);
    for (counts, unit) in time.all("beats").zip(time.all("beat-type")) {
        let unit = number(unit.words())?;
        wholes += counts.words().split('+').map(number).sum::<Option<f64>>()? / unit;
        finest = finest.max(unit);
    }
    Metre::new((wholes * finest).round(), finest)
}

/// The marks of a `direction`, and its `sound`. A bare `sound` stands for itself.
fn marks<'a, 'text>(direction: Node<'a, 'text>) -> impl Iterator<Item = Node<'a, 'text>> {
    let drawn = direction.all("direction-type").flat_map(|kind| kind.children());
    drawn.chain(direction.all("sound")).chain(Some(direction).filter(|bare| bare.name() == "sound"))
}

/// Quarter notes a minute. What is meant for playback wins over what is printed.
pub(super) fn tempo(direction: Node) -> Option<f64> {
    let of_mark = |mark: Node| match mark.name() {
        "sound" => number(mark.attribute("tempo")?),
        "metronome" => {
            let beat = note_value(mark.text_of("beat-unit")?, mark.all("beat-unit-dot").count())?;
            let mut figures =
                mark.text_of("per-minute")?.split(|letter: char| !letter.is_ascii_digit() && letter != '.');
            Some(beat * figures.find_map(number)?)
        }
        _ => None,
    };
    marks(direction).filter_map(of_mark).filter(|&tempo| tempo > 0.0).last()
}

/// The `dynamics` attribute counts in hundredths of a forte, which is MIDI velocity 90.
pub(super) fn velocity_in(node: Node) -> Option<f32> {
    Some((number(node.attribute("dynamics")?)? as f32 * 0.9 / 127.0).clamp(0.05, 1.0))
}

pub(super) fn velocity(direction: Node) -> Option<f32> {
    let of_mark = |mark: Node| match mark.name() {
        "dynamics" => mark.children().find_map(|level| velocity_of(level.name())),
        _ => velocity_in(mark),
    };
    marks(direction).filter_map(of_mark).last()
}

pub(super) fn read_jumps(direction: Node, is_at_bar_start: bool, signs: &mut Signs) {
    for mark in marks(direction) {
        let says = |name| mark.attribute(name).is_some_and(|value| value != "no");
        match mark.name() {
            "words" => signs.read_words(mark.words()),
            "segno" => signs.segno = true,
            "coda" if is_at_bar_start => signs.coda = true,
            "coda" => signs.to_coda = true,
            "sound" => signs.merge(Signs {
                opens_repeat: says("forward-repeat"),
                segno: says("segno"),
                coda: says("coda"),
                to_coda: says("tocoda"),
                fine: says("fine"),
                da_capo: says("dacapo"),
                dal_segno: says("dalsegno"),
                ..Signs::default()
            }),
            _ => {}
        }
    }
}

/// A bar line stands between two bars, and either may carry it.
pub(super) fn read_bar_line(line: Node, bars: &mut [Bar], index: usize) -> Result<(), Refusal> {
    let (before, after) = match line.attribute("location") {
        Some("left") => (index.checked_sub(1), index),
        Some("right") => (Some(index), index + 1),
        _ => (Some(index), index),
    };
    let (mut closing, mut opening) = (Signs::default(), Signs::default());
    for repeat in line.all("repeat") {
        match repeat.attribute("direction") {
            Some("forward") => opening.opens_repeat = true,
            _ => closing.passes = repeat.attribute("times").and_then(number).map_or(2, |times| (times as u32).max(1)),
        }
    }
    for ending in line.all("ending") {
        match ending.attribute("type") {
            Some("start") => bars[index].signs.ending |= ending_passes(ending.attribute("number").unwrap_or_default())?,
            _ => closing.closes_ending = true,
        }
    }
    opening.segno = line.has("segno") || line.has_attribute("segno");
    opening.coda = line.has("coda") || line.has_attribute("coda");
    for (index, signs) in [(before, closing), (Some(after), opening)] {
        index.and_then(|index| bars.get_mut(index)).into_iter().for_each(|bar| bar.signs.merge(signs));
    }
    Ok(())
}
