//! The pitch that a set of partials is heard at.

/// All are chosen by judgement. Only the strongest partials have a say.
const VOTERS: usize = 16;
/// On a tuba's pedal note, the strongest partial can be about this far up the series.
const HIGHEST_HARMONIC: u32 = 12;
const LOWEST_HZ: f32 = 20.0;
/// A partial counts as a harmonic within this share of their spacing, which grows a little up the series.
const TOLERANCE: (f32, f32) = (0.03, 0.004);
/// The share of all the amplitude that the harmonics must hold.
const ENOUGH: f32 = 0.7;
/// A lower pitch always explains as much as a higher one, so it must explain this much more.
const MARGIN: f32 = 0.06;

/// `lines` are frequencies and amplitudes, strongest first. A sound with no series, such as a bell, takes its strongest.
pub(super) fn of(lines: &[(f32, f32)]) -> f32 {
    let lines = &lines[..lines.len().min(VOTERS)];
    let Some(&(strongest_hz, _)) = lines.first() else { return LOWEST_HZ };
    let total: f32 = lines.iter().map(|(_, amplitude)| amplitude).sum();
    let candidates = (1..=HIGHEST_HARMONIC).map(|harmonic| strongest_hz / harmonic as f32);
    let scored: Vec<_> = candidates
        .filter(|&hz| hz >= LOWEST_HZ)
        .map(|hz| (hz, harmonics(lines, hz).map(|(_, amplitude)| amplitude).sum::<f32>() / total))
        .collect();
    let best = scored.iter().map(|(_, share)| *share).fold(0.0, f32::max);
    let Some(&(hz, _)) = scored.iter().find(|(_, share)| *share >= ENOUGH.max(best - MARGIN)) else {
        return strongest_hz;
    };
    let weighted: f32 = harmonics(lines, hz).map(|(own_hz, amplitude)| own_hz * amplitude * amplitude).sum();
    weighted / harmonics(lines, hz).map(|(_, amplitude)| amplitude * amplitude).sum::<f32>()
}

/// The lines that are harmonics of `hz`, each as the pitch that it implies.
fn harmonics(lines: &[(f32, f32)], hz: f32) -> impl Iterator<Item = (f32, f32)> {
    lines.iter().filter_map(move |&(line_hz, amplitude)| {
        let harmonic = (line_hz / hz).round().max(1.0);
        let is_near = (line_hz / hz - harmonic).abs() < TOLERANCE.0 + TOLERANCE.1 * harmonic;
        is_near.then_some((line_hz / harmonic, amplitude))
    })
}
