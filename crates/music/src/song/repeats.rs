//! The order in which bars are played: repeats, endings, D.C., D.S., Fine and Coda.

use super::refusal::{MAX_BARS, MAX_NESTING, MAX_PASSES, Refusal};

/// The signs on one bar. Those that name a place stand at its start, and those that send the player on at its end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Signs {
    pub opens_repeat: bool,
    /// A repeat that was never opened goes back no further than here.
    pub opens_section: bool,
    /// How often the passage is played in all, or 0 with no closing repeat sign.
    pub passes: u32,
    /// An ending starts here. Bit n is set if it is played on pass n.
    pub ending: u64,
    pub closes_ending: bool,
    pub segno: bool,
    pub coda: bool,
    pub to_coda: bool,
    pub fine: bool,
    pub da_capo: bool,
    pub dal_segno: bool,
}

impl Signs {
    /// Adds the signs that another part has on the same bar.
    pub fn merge(&mut self, other: Self) {
        self.opens_repeat |= other.opens_repeat;
        self.opens_section |= other.opens_section;
        self.passes = self.passes.max(other.passes);
        self.ending |= other.ending;
        self.closes_ending |= other.closes_ending;
        self.segno |= other.segno;
        self.coda |= other.coda;
        self.to_coda |= other.to_coda;
        self.fine |= other.fine;
        self.da_capo |= other.da_capo;
        self.dal_segno |= other.dal_segno;
    }

    /// Takes up a direction such as "D.S. al Coda". Other words change nothing.
    pub fn read_words(&mut self, words: &str) {
        let letters: String = words.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect();
        let jump = ["alfine", "alcoda"].iter().find_map(|goal| letters.strip_suffix(goal)).unwrap_or(&letters);
        match jump {
            "dc" | "dacapo" => self.da_capo = true,
            "ds" | "dalsegno" => self.dal_segno = true,
            _ => match letters.as_str() {
                "fine" => self.fine = true,
                "tocoda" | "dacoda" | "alcoda" => self.to_coda = true,
                _ => {}
            },
        }
    }
}

/// The passes named by a list such as `1, 3` or `1-3`, as [`Signs::ending`] holds them.
pub(super) fn ending_passes(list: &str) -> Result<u64, Refusal> {
    let mut passes = 0;
    for item in list.split([',', ' ', '.']) {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        if let (Ok(first), Ok(last)) = (first.parse::<u32>(), last.parse::<u32>()) {
            Refusal::TooManyPasses.when(last > MAX_PASSES)?;
            passes = (first.max(1)..=last).fold(passes, |passes, pass| passes | 1 << pass);
        }
    }
    Ok(passes)
}

/// The bracket over a bar.
#[derive(Clone, Copy, Default)]
struct Ending {
    passes: u64,
    /// The last pass of all the brackets that belong together.
    final_pass: u32,
    /// This is the last bar under any of them.
    closes_group: bool,
}

/// Scores often draw a bracket shorter than its ending, so each but the last runs on to its repeat sign.
fn endings(bars: &[Signs]) -> Vec<Option<Ending>> {
    let is_first = |bar: usize| bars[bar].ending & 0b10 != 0;
    let mut endings = vec![None; bars.len()];
    let mut group = 0..0;
    let mut groups = Vec::new();
    for start in (0..bars.len()).filter(|&bar| bars[bar].ending != 0) {
        let limit =
            (start + 1..bars.len()).find(|&bar| bars[bar].ending != 0 || bars[bar].opens_repeat).unwrap_or(bars.len());
        let has_sequel = limit < bars.len() && bars[limit].ending != 0 && !is_first(limit);
        let repeat = (start..limit).find(|&bar| bars[bar].passes > 0);
        let close = (start..limit).find(|&bar| bars[bar].closes_ending || bars[bar].passes > 0);
        let last = match repeat {
            _ if has_sequel => limit - 1,
            Some(repeat) if is_first(start) => repeat,
            _ => close.unwrap_or(start),
        };
        endings[start..=last].fill(Some(Ending { passes: bars[start].ending, ..Ending::default() }));
        group = if group.is_empty() { start } else { group.start }..last + 1;
        if !has_sequel {
            groups.push(std::mem::take(&mut group));
        }
    }
    for group in groups {
        let passes = bars[group.clone()].iter().fold(1, |passes, bar| passes | bar.ending);
        let is_alone = passes & !1 == bars[group.start].ending;
        // After a lone first ending, the music that follows is the second.
        let final_pass = passes.ilog2() + u32::from(is_alone && bars[group.end - 1].passes > 0);
        for bar in group.clone() {
            endings[bar] =
                endings[bar].map(|ending| Ending { final_pass, closes_group: bar + 1 == group.end, ..ending });
        }
    }
    endings
}

/// Where the player leaves for the coda and where it starts. With no "To Coda", the first of two signs is the exit.
fn coda_leap(bars: &[Signs]) -> Option<(usize, usize)> {
    let first_sign = || bars.iter().position(|bar| bar.coda)?.checked_sub(1);
    let exit = bars.iter().position(|bar| bar.to_coda).or_else(first_sign)?;
    let jump = bars.iter().rposition(|bar| bar.da_capo || bar.dal_segno)?;
    let coda = (jump + 1..bars.len()).find(|&bar| bars[bar].coda).or(bars[exit].to_coda.then_some(jump + 1))?;
    (exit <= jump).then_some((exit, coda))
}

/// Bar numbers as they are played. After a D.C. or a D.S., repeats are left out and last endings taken.
pub(super) fn playing_order(bars: &[Signs]) -> Result<Vec<usize>, Refusal> {
    Refusal::TooManyBars.when(bars.len() > MAX_BARS)?;
    Refusal::TooManyPasses.when(bars.iter().any(|bar| bar.passes > MAX_PASSES))?;
    let (endings, leap) = (endings(bars), coda_leap(bars));
    let mut order = Vec::new();
    // The repeats that are open, innermost last: the first bar of each, and the pass it is on.
    let mut open: Vec<(usize, u32)> = Vec::new();
    let (mut at, mut section, mut segno) = (0, 0, 0);
    // The furthest D.C. or D.S. taken so far, and whether the player is still on the way back to it.
    let (mut jumped_from, mut is_replay) = (None, false);
    // Skipped bars count too, or a score could keep us here without ever growing longer.
    for _ in 0..8 * MAX_BARS {
        let Some(signs) = bars.get(at) else { return Ok(order) };
        is_replay &= Some(at) <= jumped_from;
        if signs.opens_repeat && !is_replay && open.last().is_none_or(|&(first, _)| first != at) {
            if open.len() == MAX_NESTING {
                // These were opened and never closed.
                open.remove(0);
            }
            open.push((at, 1));
        }
        section = if signs.opens_section && endings[at].is_none() { at } else { section };
        segno = if signs.segno { at } else { segno };
        let (first, pass) = open.last().copied().unwrap_or((section, 1));
        let ending = endings[at];
        let is_played = ending.is_none_or(|ending| {
            let pass = if is_replay { ending.final_pass } else { pass };
            ending.passes.checked_shr(pass).is_some_and(|passes| passes & 1 == 1)
        });
        if is_played {
            Refusal::TooManyBars.when(order.len() == MAX_BARS)?;
            order.push(at);
        }
        let passes = ending.map_or(signs.passes, |ending| ending.final_pass);
        if is_played && !is_replay && signs.passes > 0 && pass < passes {
            open.pop();
            open.push((first, pass + 1));
            at = first;
            continue;
        }
        if ending.map_or(signs.passes > 0, |ending| ending.closes_group) {
            open.pop();
            section = at + 1;
        }
        at = match leap {
            _ if is_replay && signs.fine => break,
            Some((exit, coda)) if is_replay && exit == at => coda,
            _ if is_played && (signs.da_capo || signs.dal_segno) && Some(at) > jumped_from => {
                (jumped_from, is_replay) = (Some(at), true);
                open.clear();
                if signs.dal_segno { segno } else { 0 }
            }
            _ => at + 1,
        };
        section = section.min(at);
    }
    let reached_fine = is_replay && bars.get(at).is_some_and(|signs| signs.fine);
    if reached_fine || at >= bars.len() { Ok(order) } else { Err(Refusal::TooManyBars) }
}
