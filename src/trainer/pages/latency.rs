//! Latency calibration: play on each click, and the delay of this output is measured and kept.

use bevy_egui::egui::{Align2, DragValue, Key, Stroke, Ui, pos2, vec2};
use uncoil_devices::live::{Clip, ClipId, Tick};
use uncoil_music::params::voice;
use uncoil_music::trainer::{LatencyTest, Progress};

use super::Next;
use crate::band::Band;
use crate::trainer::desk::Desk;
use crate::ui::paint;
use crate::ui::theme;

const AXIS_MS: (f32, f32) = (-200.0, 600.0);

pub(in crate::trainer) struct Measuring {
    test: LatencyTest,
    clip: ClipId,
    result: Option<Result<u32, &'static str>>,
}

impl Measuring {
    pub(in crate::trainer) fn new(desk: &mut Desk) -> Self {
        let mut band = Band::new(desk.dials.get(voice::A4), LatencyTest::LENGTH_S);
        band.click(LatencyTest::clicks());
        Self { test: LatencyTest::default(), clip: desk.play(Clip::new(band)), result: None }
    }

    pub(in crate::trainer) fn follow(&mut self, ticks: &[Tick], desk: &mut Desk) {
        let mut has_ended = !desk.is_playing(self.clip);
        for tick in ticks {
            if let Some(progress) = tick.clip.filter(|progress| progress.id == self.clip) {
                self.test.hear(progress.position_s, &tick.played);
                has_ended |= progress.finished;
            }
        }
        if has_ended && self.result.is_none() {
            self.result.insert(self.test.latency_ms()).iter().for_each(|&ms| desk.set_latency_ms(ms));
        }
    }
}

pub(in crate::trainer) fn show(ui: &mut Ui, measuring: &Measuring, desk: &mut Desk) -> Option<Next> {
    let next = super::foot(ui, |ui| {
        let (again, leaves) = (paint::action(ui, "Measure again", Key::Enter), paint::action(ui, "Back", Key::Escape));
        let mut ms = desk.latency_ms();
        ui.weak("Or set it:");
        if ui.add(DragValue::new(&mut ms).range(0..=Progress::MAX_LATENCY_MS).suffix(" ms")).changed() {
            desk.set_latency_ms(ms);
        }
        again.then_some(Next::Latency).or(leaves.then_some(Next::Back))
    });
    super::title(ui, "Latency");
    ui.label("Listen to four clicks. Then play a short note, or hit a drum, on each of the next twelve. Go by the clicks alone, and not by your own sound.");
    match measuring.result {
        None => ui.weak("Listening…"),
        Some(Ok(ms)) => ui
            .colored_label(paint::GOOD, format!("✓ {ms} ms. The trainer allows for it from now on, with this output.")),
        Some(Err(advice)) => ui.colored_label(theme::WARNING, advice),
    };
    let (area, painter) = (super::canvas(ui, ui.available_height()), ui.painter());
    paint::gradient(painter, area, [paint::DUSK, paint::DUSK, theme::WELL, theme::WELL]);
    let plot = area.shrink(26.0);
    let x = |ms: f32| plot.left() + plot.width() * (ms - AXIS_MS.0) / (AXIS_MS.1 - AXIS_MS.0);
    for ms in (-2..=6_i16).map(|hundreds| 100 * hundreds) {
        painter.vline(x(ms.into()), plot.y_range(), Stroke::new(1.0, if ms == 0 { theme::QUIET } else { theme::LINE }));
        let label = if ms == 0 { "click".into() } else { ms.to_string() };
        paint::text(
            painter,
            pos2(x(ms.into()), plot.bottom()) + vec2(0.0, 5.0),
            Align2::CENTER_TOP,
            label,
            11.0,
            theme::QUIET,
        );
    }
    painter.vline(x(desk.latency_ms() as f32), plot.y_range(), Stroke::new(2.5, theme::BRASS));
    let offsets_s = measuring.test.offsets_s();
    for (row, offset_s) in offsets_s.iter().enumerate() {
        let y = plot.top() + plot.height() * (row as f32 + 0.5) / offsets_s.len() as f32;
        offset_s
            .iter()
            .for_each(|offset_s| _ = painter.circle_filled(pos2(x(1000.0 * offset_s), y), 5.0, theme::PLAYER));
    }
    next
}
