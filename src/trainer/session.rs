//! A lesson or a song, from its briefing through its rounds to its results.

use std::ops::Range;

use uncoil_devices::live::{Clip, ClipId, Tick};
use uncoil_music::embouchure::Pairs;
use uncoil_music::params::{Params, voice};
use uncoil_music::take::Date;
use uncoil_music::trainer::{Chart, Grip, Lesson, Practice, Report, Round, Score};

use super::desk::Desk;
use super::library::Entry;
use super::staff::pitch_span;
use crate::band::Band;

/// Lips take about this long to see a new aim and get there.
const LOOK_AHEAD_S: f64 = 0.15;
/// Enough for an octave and a half, on openings that a beginner can tell apart.
const USUAL_TOP_PARTIAL: u8 = 6;

#[derive(Clone)]
pub(super) enum Piece {
    Lesson(Lesson),
    Song { entry: Entry, part: usize, top_partial: u8 },
}

pub(super) fn lesson_key(lesson: &Lesson) -> String {
    format!("lesson:{}", lesson.id)
}

impl Piece {
    pub(super) fn song(entry: Entry) -> Self {
        Self::Song { part: entry.song.melody, entry, top_partial: USUAL_TOP_PARTIAL }
    }

    pub(super) fn title(&self) -> &str {
        match self {
            Self::Lesson(lesson) => &lesson.title,
            Self::Song { entry, .. } => &entry.song.title,
        }
    }

    pub(super) fn key(&self) -> String {
        match self {
            Self::Lesson(lesson) => lesson_key(lesson),
            Self::Song { entry, part, .. } if *part == entry.song.melody => entry.key(),
            Self::Song { entry, part, .. } => format!("{}#{part}", entry.key()),
        }
    }

    fn chart(&self, params: &Params) -> Chart {
        match self {
            Self::Lesson(lesson) => lesson.chart(params),
            Self::Song { entry, part, top_partial } => Chart::of_song(&entry.song, *part, *top_partial, params),
        }
    }
}

pub(super) struct Playing {
    clip: ClipId,
    /// The piece is being played to the learner, and nothing is judged.
    pub listens: bool,
    pub paused: bool,
    position_s: f64,
    hold_at_s: Option<f64>,
    /// Of a looped passage.
    pub laps: Vec<Score>,
    last_lap: Option<Round>,
}

pub(super) struct Outcome {
    pub report: Report,
    pub is_record: bool,
    /// It was played to the end without help, and won a star.
    pub is_passed: bool,
    /// To undo a retraining.
    pub pairs_before: Option<Pairs>,
    /// Where the plot begins, when the piece is too long to show whole.
    pub plot_from_s: f64,
    pub shown_at_s: Option<f64>,
}

pub(super) enum Phase {
    Briefing,
    Playing(Box<Playing>),
    Results(Box<Outcome>),
}

pub(super) struct Session {
    pub piece: Piece,
    pub practice: Practice,
    pub metronome: bool,
    pub accompanied: bool,
    pub chart: Chart,
    /// When each bar begins, and when the last ends.
    pub bars_s: Vec<f64>,
    pub pitches: Range<f32>,
    pub round: Round,
    pub phase: Phase,
    /// What the chart was made for.
    tube: [f32; 3],
}

fn tube_of(params: &Params) -> [f32; 3] {
    [voice::INSTRUMENT, voice::TUNING, voice::EASY_SLIDE].map(|param| params.get(param))
}

impl Session {
    pub(super) fn new(piece: Piece, desk: &Desk) -> Self {
        let chart = piece.chart(&desk.dials);
        let bars =
            chart.beats.iter().filter(|beat| beat.is_downbeat && beat.at_s > 0.0 && beat.at_s < chart.end_s() - 0.01);
        let has_band =
            matches!(&piece, Piece::Song { entry, .. } if entry.song.parts.len() > 1 || entry.song.audio.is_some());
        Self {
            bars_s: [0.0].into_iter().chain(bars.map(|bar| bar.at_s)).chain([chart.end_s()]).collect(),
            pitches: pitch_span(&chart.targets),
            round: Round::new(&chart, Practice::default()),
            chart,
            piece,
            practice: Practice::default(),
            metronome: !has_band,
            accompanied: true,
            phase: Phase::Briefing,
            tube: tube_of(&desk.dials),
        }
    }

    /// After a change of part, range or instrument.
    pub(super) fn rechart(&mut self, desk: &mut Desk) {
        desk.hush();
        let Self { metronome, accompanied, .. } = *self;
        *self = Self { practice: self.practice.clone(), metronome, accompanied, ..Self::new(self.piece.clone(), desk) };
        self.practice.passage_s.take_if(|passage_s| passage_s.end > self.chart.end_s());
    }

    pub(super) fn start(&mut self, listens: bool, desk: &mut Desk) {
        self.practice.latency_s = f64::from(desk.latency_ms()) / 1000.0;
        let mut practice = self.practice.clone();
        practice.waits &= !listens;
        self.round = Round::new(&self.chart, practice);
        let timeline = self.round.timeline();
        let mut band = Band::new(desk.dials.get(voice::A4), timeline.length_s);
        band.click(timeline.count_in.iter().chain(timeline.beats.iter().filter(|_| self.metronome)).copied());
        if let (Piece::Song { entry, part, .. }, true) = (&self.piece, self.accompanied) {
            band.accompany(&entry.song, *part, timeline);
        }
        if listens {
            band.demonstrate(self.round.targets(), &desk.dials);
        }
        let hold_at_s = self.round.hold_at_s();
        let clip = Clip::new(band).holding_at(hold_at_s).helped_by(self.round.helper());
        let loops = self.practice.passage_s.is_some() && !listens;
        let clip = desk.play(if loops { clip.looping(0.0..timeline.length_s) } else { clip });
        let playing =
            Playing { clip, listens, paused: false, position_s: 0.0, hold_at_s, laps: Vec::new(), last_lap: None };
        self.phase = Phase::Playing(Box::new(playing));
    }

    pub(super) fn follow(&mut self, ticks: &[Tick], desk: &mut Desk) {
        if self.tube != tube_of(&desk.dials) {
            return self.rechart(desk);
        }
        let Phase::Playing(playing) = &mut self.phase else { return };
        let mut has_ended = !desk.is_playing(playing.clip);
        for tick in ticks {
            let Some(progress) = tick.clip.filter(|progress| progress.id == playing.clip && !progress.paused) else {
                continue;
            };
            if progress.position_s < std::mem::replace(&mut playing.position_s, progress.position_s) {
                let next_lap = Round::new(&self.chart, self.practice.clone());
                let lap = std::mem::replace(&mut self.round, next_lap);
                desk.records.current.add_round(
                    &self.piece.key(),
                    &lap.report(&desk.profiles.current.pairs),
                    Date::now(),
                );
                playing.laps.push(*lap.score());
                playing.last_lap = Some(lap);
            }
            self.round.hear(progress.position_s, &tick.played);
            has_ended |= progress.finished;
        }
        if std::mem::replace(&mut playing.hold_at_s, self.round.hold_at_s()) != playing.hold_at_s {
            desk.audio.live.hold_clip_at(playing.hold_at_s);
        }
        if has_ended {
            self.stop(desk);
        }
    }

    /// Whether the node has paused it, which the key that silences everything also does.
    pub(super) fn notice_pause(&mut self, desk: &Desk) {
        if let Phase::Playing(playing) = &mut self.phase {
            playing.paused = desk.progress_of(playing.clip).is_some_and(|progress| progress.paused);
        }
    }

    /// Shows the results of what has been played so far or, of a loop, those of the last whole lap.
    pub(super) fn stop(&mut self, desk: &mut Desk) {
        desk.hush();
        let Phase::Playing(playing) = std::mem::replace(&mut self.phase, Phase::Briefing) else { return };
        let is_noted = playing.last_lap.map(|lap| self.round = lap).is_some();
        if playing.listens || self.round.verdicts().is_empty() {
            return;
        }
        let report = self.round.report(&desk.profiles.current.pairs);
        let is_record = !is_noted && desk.records.current.add_round(&self.piece.key(), &report, Date::now());
        if self.round.is_over() && report.score.stars() > 0 {
            let fanfare = &[70.0, 74.0, 77.0, 82.0][..=usize::from(report.score.stars())];
            desk.play(Clip::new(Band::jingle(fanfare, 0.16, desk.dials.get(voice::A4))));
        }
        let is_passed = self.round.is_over() && self.practice.is_unaided() && report.score.stars() > 0;
        let outcome = Outcome { report, is_record, is_passed, pairs_before: None, plot_from_s: 0.0, shown_at_s: None };
        self.phase = Phase::Results(Box::new(outcome));
    }

    /// In the briefing it is the first note's, so that the learner can find it in peace.
    pub(super) fn aim(&self) -> Option<Grip> {
        match self.phase {
            Phase::Briefing => {
                let from_s = self.practice.passage_s.as_ref().map_or(0.0, |passage_s| passage_s.start - 1e-6);
                self.chart
                    .targets
                    .get(self.chart.targets.partition_point(|target| target.start_s < from_s))
                    .map(|first| first.grip)
            }
            Phase::Playing(_) => {
                let at_s = self.round.now_s() + LOOK_AHEAD_S;
                self.round
                    .aim_at(at_s)
                    .map(|target| target.grip_at(if self.round.practice().waits { self.round.now_s() } else { at_s }))
            }
            Phase::Results(_) => None,
        }
    }
}
