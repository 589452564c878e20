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
/// Any stray partial is a harmonic of some low pitch. A real series has this share of its harmonics up to the
/// strongest, counting those within 40 dB of it.
const FILLED: f32 = 0.34;
const PRESENT: f32 = 0.01;

/// `lines` are frequencies and amplitudes, strongest first. A sound with no series, such as a bell, takes its strongest.
pub(super) fn of(lines: &[(f32, f32)]) -> f32 {
    let Some(&(strongest_hz, strongest)) = lines.first() else { return LOWEST_HZ };
    let present = &lines[..lines.partition_point(|(_, amplitude)| *amplitude >= PRESENT * strongest)];
    let is_filled = |place: &u32| {
        let hz = strongest_hz / *place as f32;
        let is_there =
            |harmonic: &u32| present.iter().any(|&(line_hz, _)| harmonic_of(line_hz, hz) == Some(*harmonic as f32));
        (1..=place + 1).filter(is_there).count() as f32 >= FILLED * (place + 1) as f32
    };
    let lines = &lines[..lines.len().min(VOTERS)];
    let total: f32 = lines.iter().map(|(_, amplitude)| amplitude).sum();
    let candidates = (1..=HIGHEST_HARMONIC).filter(is_filled).map(|harmonic| strongest_hz / harmonic as f32);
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
    lines.iter().filter_map(move |&(line_hz, amplitude)| Some((line_hz / harmonic_of(line_hz, hz)?, amplitude)))
}

fn harmonic_of(line_hz: f32, hz: f32) -> Option<f32> {
    let harmonic = (line_hz / hz).round().max(1.0);
    ((line_hz / hz - harmonic).abs() < TOLERANCE.0 + TOLERANCE.1 * harmonic).then_some(harmonic)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_strong_partial_dragged_anywhere_off_its_harmonic_never_drops_the_pitch_by_octaves() {
        for step in 1..20 {
            let stray = 2.0 + step as f32 / 20.0;
            let lines = [(3.0, 1.0), (4.0, 0.8), (stray, 0.7), (5.0, 0.5), (1.0, 0.45), (6.0, 0.3), (7.0, 0.2)];
            let hz = super::of(&lines.map(|(ratio, amplitude)| (350.0 * ratio, amplitude)));
            // Half way between two harmonics, it does belong to the octave below.
            assert!((hz - 350.0).abs() < 3.0 || step == 10, "{stray}: {hz}");
        }
    }
}
