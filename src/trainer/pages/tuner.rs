//! The tuner: a needle for the note that is played, and a drone to hear it against.

use bevy_egui::egui::{Align2, Color32, Key, Painter, Rect, Stroke, Ui, Vec2, vec2};
use uncoil_devices::live::{Clip, ClipId};
use uncoil_music::params::{player, voice};
use uncoil_music::pitch::note_to_hz;

use super::Next;
use crate::band::Drone;
use crate::stage::ease::approach;
use crate::trainer::desk::Desk;
use crate::ui::paint;
use crate::ui::{theme, widgets};

/// The needle's swing to either side, at 50 cents.
const SWING_RAD: f32 = 1.0;
/// About where a practised ear starts to object.
const IN_TUNE_CENTS: f32 = 5.0;
/// Each with the ratio at which it does not beat.
const INTERVALS: [(&str, f32); 12] = [
    ("Unison or octave", 1.0),
    ("Minor second", 16.0 / 15.0),
    ("Major second", 9.0 / 8.0),
    ("Minor third", 6.0 / 5.0),
    ("Major third", 5.0 / 4.0),
    ("Fourth", 4.0 / 3.0),
    ("Tritone", 7.0 / 5.0),
    ("Fifth", 3.0 / 2.0),
    ("Minor sixth", 8.0 / 5.0),
    ("Major sixth", 5.0 / 3.0),
    ("Minor seventh", 7.0 / 4.0),
    ("Major seventh", 15.0 / 8.0),
];

#[derive(Default)]
pub(in crate::trainer) struct Tuner {
    needle_cents: f32,
    /// Semitones from the open second partial.
    drone_step: i32,
    drone: Option<(ClipId, f32)>,
}

pub(in crate::trainer) fn show(ui: &mut Ui, tuner: &mut Tuner, desk: &mut Desk) -> Option<Next> {
    tuner.drone.take_if(|(clip, _)| {
        !desk.is_playing(*clip) || desk.progress_of(*clip).is_some_and(|progress| progress.paused)
    });
    let second_partial = desk.instrument().fundamental_note() + 12;
    let (mut drones, mut measures) = (tuner.drone.is_some(), false);
    super::foot(ui, |ui| {
        drones ^= paint::action(ui, if drones { "Stop the drone" } else { "Drone" }, Key::Enter);
        tuner.drone_step -= i32::from(ui.button("←").clicked() || paint::pressed(ui, Key::ArrowLeft));
        ui.label(desk.name_of((second_partial + tuner.drone_step) as f32));
        tuner.drone_step += i32::from(ui.button("→").clicked() || paint::pressed(ui, Key::ArrowRight));
        tuner.drone_step = tuner.drone_step.clamp(-6, 24);
        ui.separator();
        measures = paint::action(ui, &format!("Latency: {} ms", desk.latency_ms()), Key::Backspace);
    });
    let drone_note = (second_partial + tuner.drone_step) as f32;
    let drone_hz = note_to_hz(drone_note, desk.dials.get(voice::A4));
    if !drones && tuner.drone.take().is_some() {
        desk.hush();
    } else if drones && tuner.drone.is_none_or(|(_, hz)| hz != drone_hz) {
        tuner.drone = Some((desk.play(Clip::new(Drone::new(drone_hz))), drone_hz));
    }

    let note = desk.sounding.tone.note;
    tuner.needle_cents +=
        (100.0 * (note - note.round()) - tuner.needle_cents) * approach(ui.input(|input| input.stable_dt), 0.06);
    let area = super::canvas(ui, ui.available_height() - 88.0);
    dial(&ui.painter_at(area), area, tuner.needle_cents, desk);
    if drones {
        paint::text(
            ui.painter(),
            area.center_top() + vec2(0.0, 6.0),
            Align2::CENTER_TOP,
            against_drone(note - drone_note),
            14.0,
            theme::PLAYER,
        );
    }
    [voice::A4, voice::TUNING, player::GLIDE].into_iter().for_each(|param| widgets::param(ui, &mut desk.dials, param));
    measures.then_some(Next::Latency)
}

fn against_drone(semitones: f32) -> String {
    let (name, ratio) = INTERVALS[(semitones.round() as i32).rem_euclid(12) as usize];
    let off_cents = (100.0 * semitones - 1200.0 * ratio.log2() + 600.0).rem_euclid(1200.0) - 600.0;
    match off_cents {
        off if off.abs() < 2.5 => format!("{name} with the drone: pure"),
        off => format!(
            "{name} with the drone: {:.0} cents {} of pure",
            off.abs(),
            if off > 0.0 { "sharp" } else { "flat" }
        ),
    }
}

fn dial(painter: &Painter, area: Rect, cents: f32, desk: &Desk) {
    paint::gradient(painter, area, [paint::DUSK, paint::DUSK, theme::WELL, theme::WELL]);
    let tone = &desk.sounding.tone;
    let radius = (area.height() - 62.0).min(0.52 * area.width()).max(30.0);
    let pivot = area.center() + vec2(0.0, radius / 2.0 + 22.0);
    let at = |cents: f32, share: f32| pivot + radius * share * Vec2::angled(SWING_RAD * cents / 50.0).rot90();
    let colour = match (tone.breath > 0.0, cents.abs() <= IN_TUNE_CENTS) {
        (false, _) => theme::QUIET,
        (true, true) => paint::GOOD,
        (true, false) => theme::WARNING,
    };
    paint::glow(painter, at(0.0, 0.42), 0.7 * radius, colour.gamma_multiply(0.08 + 0.25 * tone.breath));
    for mark in (-50..=50_i16).step_by(2) {
        let (inner, mark_cents) = (if mark % 10 == 0 { 0.89 } else { 0.94 }, f32::from(mark));
        let ink = if mark_cents.abs() <= IN_TUNE_CENTS { paint::GOOD } else { theme::QUIET };
        painter.line_segment([at(mark_cents, inner), at(mark_cents, 1.0)], Stroke::new(1.5, ink));
        if mark % 10 == 0 {
            paint::text(painter, at(mark_cents, 1.0 + 11.0 / radius), Align2::CENTER_CENTER, mark, 11.0, theme::QUIET);
        }
    }
    painter
        .line_segment([at(cents, 0.68), at(cents, 1.0)], Stroke::new(4.0, colour.lerp_to_gamma(Color32::WHITE, 0.3)));
    let name = paint::text(
        painter,
        at(0.0, 0.42),
        Align2::CENTER_CENTER,
        desk.name_of(tone.note),
        (radius / 24.0).round() * 8.0,
        colour,
    );
    let detail = format!("{:+} cents    {:.1} Hz", cents.round() as i32, tone.pitch_hz);
    paint::text(painter, name.center_bottom() + vec2(0.0, 4.0), Align2::CENTER_TOP, detail, 14.0, theme::TEXT);
}
