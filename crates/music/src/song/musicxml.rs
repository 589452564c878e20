//! MusicXML scores, partwise or timewise. Each staff becomes a part, so that a left hand can accompany a right.

mod marks;
mod packed;
mod player;
mod xml;

use std::collections::HashMap;

use roxmltree::Node;

use super::Part;
use super::clock::Clock;
use super::notation::{Bar, Performance};
use super::open::Reading;
use super::refusal::{MAX_BARS, MAX_PARTS, Refusal};
use super::repeats::playing_order;
use player::Player;
use xml::Element;

/// Words under a part, and its place at the top of the score, each point to it as the tune.
const SUNG_LEAD: f64 = 0.6;
const TOP_LEAD: f64 = 0.4;

/// Tuplets in coarse divisions miss the bar line by up to this many quarter notes.
const BAR_ROUNDING: f64 = 0.02;

pub(super) fn read_packed(bytes: &[u8]) -> Result<Reading, Refusal> {
    read(&packed::score(bytes)?)
}

pub(super) fn read(text: &str) -> Result<Reading, Refusal> {
    Refusal::Unknown.when(!text.contains("score-partwise") && !text.contains("score-timewise"))?;
    let document = xml::parse(text)?;
    let score = document.root_element();
    let listed = score.all("part-list").flat_map(|list| list.all("score-part"));
    let listed: HashMap<_, _> = listed.map(|part| (part.attribute("id"), part)).collect();

    let (mut bars, mut parts) = (Vec::new(), Vec::new());
    // What each bar lasts if nobody plays in it.
    let mut silences: Vec<f64> = Vec::new();
    for (id, measures) in measures_by_part(score)? {
        Refusal::TooManyBars.when(measures.len() > MAX_BARS)?;
        bars.resize_with(bars.len().max(measures.len()), Bar::default);
        let listing = listed.get(&id).copied();
        let mut player = Player::new(listing, &measures, parts.len());
        for (index, &measure) in measures.iter().enumerate() {
            let silence = player.read(measure, &mut bars, index)?;
            if index == silences.len() {
                silences.push(silence);
                bars[index].metre = player.metre.unwrap_or_default();
            }
        }
        let name = listing.and_then(|part| part.text_of("part-name")).unwrap_or_default();
        for staff in 0..player.staves {
            let part =
                Part { name: staff_name(name, staff, player.staves), is_drums: player.is_drums(), notes: vec![] };
            let is_top = parts.is_empty();
            parts.push((part, SUNG_LEAD * f64::from(player.is_sung && staff == 0) + TOP_LEAD * f64::from(is_top)));
        }
        Refusal::TooManyParts.when(parts.len() > MAX_PARTS)?;
    }
    for (bar, silence) in bars.iter_mut().zip(silences) {
        bar.length = if bar.length > 0.0 { bar.length } else { silence };
        bar.length = if (bar.length - bar.metre.bar).abs() < BAR_ROUNDING { bar.metre.bar } else { bar.length };
    }

    let order = playing_order(&bars.iter().map(|bar| bar.signs).collect::<Vec<_>>())?;
    let mut performance = Performance::new(parts.len());
    performance.play(&bars, &order)?;
    performance.conduct(&bars, &order)?;
    let clock = Clock::new(performance.tempos);
    parts.iter_mut().zip(&performance.parts).for_each(|((part, _), notes)| part.notes = clock.notes(notes));
    Ok(Reading { title: title(score), parts, beats: clock.beats(&performance.pulse), ..Reading::default() })
}

/// A part's id, and the elements that hold its music, a bar each.
type Measures<'a, 'text> = (Option<&'a str>, Vec<Node<'a, 'text>>);

fn measures_by_part<'a, 'text>(score: Node<'a, 'text>) -> Result<Vec<Measures<'a, 'text>>, Refusal> {
    match score.name() {
        "score-partwise" => {
            Ok(score.all("part").map(|part| (part.attribute("id"), part.all("measure").collect())).collect())
        }
        "score-timewise" => {
            let (mut parts, mut places) = (Vec::<Measures>::new(), HashMap::new());
            for part in score.all("measure").flat_map(|measure| measure.all("part")) {
                let place = *places.entry(part.attribute("id")).or_insert(parts.len());
                if place == parts.len() {
                    parts.push((part.attribute("id"), Vec::new()));
                }
                parts[place].1.push(part);
            }
            Ok(parts)
        }
        _ => Err(Refusal::Unknown),
    }
}

fn staff_name(part: &str, staff: usize, staves: usize) -> String {
    let which = match (staff, staves) {
        (_, 1) => return part.to_owned(),
        (0, _) => "upper staff".to_owned(),
        (1, 2) => "lower staff".to_owned(),
        _ => format!("staff {}", staff + 1),
    };
    format!("{}, {which}", if part.is_empty() { "Keyboard" } else { part })
}

fn title(score: Node) -> String {
    let work = score.child("work").and_then(|work| work.text_of("work-title"));
    let credit = || score.all("credit").find(|credit| credit.text_of("credit-type") == Some("title"));
    let title = work.or_else(|| score.text_of("movement-title")).or_else(|| credit()?.text_of("credit-words"));
    title.unwrap_or_default().to_owned()
}
