//! The visitor's tune: charted for their five partials, accompanied, and scored.

use uncoil_devices::live::{Clip, ClipId, Live, Tick};
use uncoil_music::Instrument;
use uncoil_music::params::{Params, voice};
use uncoil_music::song::Song;
use uncoil_music::trainer::{Chart, Help, Practice, Round};

use super::visit::PARTIALS;
use crate::band::Band;

pub(super) struct Tune {
    pub title: String,
    pub round: Round,
    pub is_over: bool,
    clip: ClipId,
}

impl Tune {
    /// `practice` says what is played for the visitor. The tune is slowed or cut toward `length_s`.
    pub(super) fn start(song: &Song, length_s: f64, mut practice: Practice, params: &Params, live: &Live) -> Self {
        let chart = chart_of(song, params);
        let whole = Round::new(&chart, Practice::default()).timeline().passage_s.clone();
        practice.speed = ((whole.end - whole.start) / length_s).clamp(0.5, 1.0);
        let most_s = whole.start + length_s * practice.speed;
        let last_bar =
            chart.beats.iter().rfind(|beat| beat.is_downbeat && beat.at_s > whole.start && beat.at_s <= most_s);
        let end_s = if whole.end <= most_s + 1e-3 { whole.end } else { last_bar.map_or(most_s, |bar| bar.at_s) };
        practice.passage_s = Some(whole.start..end_s);
        let round = Round::new(&chart, practice);
        let timeline = round.timeline();
        let mut band = Band::new(params.get(voice::A4), timeline.length_s);
        band.click(timeline.count_in.iter().copied());
        band.accompany(song, song.melody, timeline);
        let clip = live.play_clip(Clip::new(band).helped_by(round.helper()));
        Self { title: song.title.clone(), round, is_over: false, clip }
    }

    pub(super) fn follow(&mut self, ticks: &[Tick]) {
        for tick in ticks {
            if let Some(progress) = tick.clip.filter(|progress| progress.id == self.clip) {
                self.round.hear(progress.position_s, &tick.played);
                self.is_over |= progress.finished;
            }
        }
    }

    pub(super) fn needs_valves(&self) -> bool {
        self.round.practice().help == Help::None
    }
}

/// High on the horn, where partials lie close, so that the tune is in the lips and not only in the valves.
fn chart_of(song: &Song, params: &Params) -> Chart {
    let instrument: Instrument = params.choice(voice::INSTRUMENT);
    let octaves =
        ((instrument.fundamental_note() - Instrument::Trumpet.fundamental_note()) as f32 / 12.0).round() + 1.0;
    let mut raised = song.clone();
    for note in &mut raised.parts[song.melody].notes {
        (note.note, note.end_note) = (note.note + 12.0 * octaves, note.end_note + 12.0 * octaves);
    }
    Chart::of_song(&raised, song.melody, PARTIALS[0], params)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;

    use super::*;
    use crate::kiosk::Config;

    #[test]
    fn the_shipped_tunes_move_the_lips_and_stay_within_reach_on_every_horn() {
        use Instrument::*;
        for song in Config::parse(Path::new("kiosk.toml"), "version = 1").unwrap().songs {
            for instrument in [Tuba, Euphonium, Trombone, Horn, Trumpet] {
                let mut params = Params::default();
                params.choose(voice::INSTRUMENT, instrument);
                let used: BTreeSet<u8> =
                    chart_of(&song, &params).targets.iter().map(|target| target.grip.partial).collect();
                assert!(
                    used.len() >= 3 && used.iter().all(|partial| PARTIALS.contains(partial)),
                    "{}, {instrument:?}: {used:?}",
                    song.title
                );
            }
        }
    }
}
