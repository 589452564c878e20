//! The words and meters on the picture: the note, the partial ladder, the valves and the measures.

mod sheet;

use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, Color32, FontFamily, FontId, Pos2, Shape, Stroke, pos2, vec2};
use bevy_egui::{EguiContext, EguiPrimaryContextPass, PrimaryEguiContext};
use uncoil_music::controls::Action;
use uncoil_music::params::{Params, stage, voice};
use uncoil_music::pitch::note_name;
use uncoil_music::{Choice, Gesture, Instrument, Lips, Tone, Valves};

use super::look::Looks;
use super::scene::Picture;
use crate::app::{Dials, FrameStep, Screen};
use crate::controls::Bindings;
use crate::player::{Embouchure, Fingering, Sounding, Spectrum};
use crate::stopwatch;
use crate::ui::{UiStep, theme};
use crate::windows::{ProjectorCamera, ProjectorPass};
use sheet::Sheet;

/// Everything here is laid out for a stage whose shorter side is 1000 units.
const MARGIN: f32 = 56.0;
const BAR_LENGTH: f32 = 130.0;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, read.in_set(FrameStep::Compose));
    app.add_systems(EguiPrimaryContextPass, show::<PrimaryEguiContext>.in_set(UiStep::Stage));
    app.add_systems(ProjectorPass, (stopwatch::start, show::<ProjectorCamera>, stopwatch::stop).chain());
    app.edit_schedule(ProjectorPass, stopwatch::on_one_thread);
}

/// What one window's readouts say. It stays as it is while that picture is frozen.
#[derive(Component, Default)]
pub(crate) struct Readouts(Option<Reading>);

#[derive(Clone)]
struct Reading {
    params: Params,
    gesture: Gesture,
    tone: Tone,
    fingering: Fingering,
    asked_partial: f32,
    ladder: (u8, u8),
    centroid_hz: f32,
    harmonicity: f32,
    brassiness: f32,
    valve_keys: [String; 4],
    player: Color32,
    sound: Color32,
    text: Color32,
    weight: f32,
}

fn read(
    mut windows: Query<(&Picture, &mut Readouts, Has<ProjectorCamera>)>,
    player: Single<(&Sounding, &Embouchure, &Fingering, &Spectrum)>,
    (looks, dials, bindings): (Res<Looks>, Res<Dials>, Res<Bindings>),
    screen: Res<Screen>,
) {
    let (sounding, embouchure, &fingering, spectrum) = *player;
    let partial = sounding.tone.partial.round() as u8;
    let reading = dials.is_on(stage::READOUTS).then(|| Reading {
        params: sounding.params,
        gesture: sounding.gesture,
        tone: sounding.tone,
        fingering,
        asked_partial: embouchure.asked_partial,
        ladder: if partial > 8 { (partial.max(12) - 7, partial.max(12)) } else { (1, 8) },
        centroid_hz: spectrum.centroid_hz,
        harmonicity: spectrum.harmonicity,
        brassiness: spectrum.brassiness,
        valve_keys: [0, 1, 2, 3]
            .map(|valve| bindings.key_for(&Action::Valve(valve)).unwrap_or_else(|| (valve + 1).to_string())),
        player: looks.shown.player.to_egui(),
        sound: looks.shown.sound.to_egui(),
        text: looks.shown.text.to_egui(),
        weight: looks.shown.weight,
    });
    for (_, mut readouts, is_projector) in windows.iter_mut().filter(|(picture, ..)| !picture.frozen) {
        // The trainer shows the same things itself, and leaves the stage no room for them.
        readouts.0 = reading.clone().filter(|_| is_projector || *screen != Screen::Trainer);
    }
}

fn show<Window: Component>(window: Single<(&mut EguiContext, &Picture, &Readouts), With<Window>>) {
    let (mut context, picture, readouts) = window.into_inner();
    let Some(reading) = readouts.0.as_ref().filter(|_| !picture.area_px.is_empty()) else { return };
    let mut sheet = Sheet::new(context.get_mut(), picture);
    reading.note(&mut sheet);
    match reading.instrument() {
        Instrument::Ocarina => reading.fingering_chart(&mut sheet),
        _ => reading.partial_ladder(&mut sheet),
    }
    match reading.instrument() {
        Instrument::SlideTrombone => reading.slide(&mut sheet),
        _ => reading.valves(&mut sheet),
    }
    reading.measures(&mut sheet);
    sheet.show();
}

impl Reading {
    fn instrument(&self) -> Instrument {
        self.params.choice(voice::INSTRUMENT)
    }

    fn faint(&self) -> Color32 {
        self.text.gamma_multiply(0.3 * self.weight)
    }

    fn name_of(&self, gesture: Gesture) -> String {
        note_name(Tone::of(&gesture, &self.params).note.round() as i32)
    }

    fn note(&self, sheet: &mut Sheet) {
        let nearest = self.tone.note.round();
        let colour = if self.gesture.breath > 0 { self.sound } else { self.text };
        // A look with heavy lines is for a projector that would lose a light typeface.
        let family = if self.weight > 1.25 { FontFamily::Proportional } else { theme::display_family() };
        sheet.write(
            pos2(MARGIN - 6.0, MARGIN - 24.0),
            Align2::LEFT_TOP,
            &note_name(nearest as i32),
            FontId::new(136.0, family),
            colour,
        );
        sheet.text(pos2(MARGIN, MARGIN + 134.0), Align2::LEFT_TOP, self.instrument().label(), 24.0, self.text);
        let cents = ((self.tone.note - nearest) * 100.0).round() as i32;
        let tuning = if cents == 0 { "in tune".into() } else { format!("{cents:+} cents").replace('-', "−") };
        let detail = match self.instrument() {
            Instrument::Ocarina => tuning,
            _ => format!("partial {:.0} · {tuning}", self.tone.partial),
        };
        sheet.text(pos2(MARGIN, MARGIN + 167.0), Align2::LEFT_TOP, &detail, 20.0, self.text);
    }

    /// The top of a column of rows at the right: beside the ring in a wide window, and above it in a tall one.
    fn column(sheet: &Sheet, rows: usize, tallest: f32) -> (Pos2, f32) {
        let size = sheet.size();
        let height = if size.x > 1.4 * size.y { tallest } else { ((size.y - 1000.0) / 2.0).clamp(170.0, tallest) };
        let top = if size.x > 1.4 * size.y { (size.y - height) / 2.0 - 50.0 } else { MARGIN };
        (pos2(size.x - MARGIN, top), height / (rows - 1) as f32)
    }

    fn partial_ladder(&self, sheet: &mut Sheet) {
        let (lowest, highest) = self.ladder;
        let (corner, spacing) = Self::column(sheet, usize::from(highest - lowest + 1), 400.0);
        // Where the window is nearly square the ladder has only a corner, so its rungs are short.
        let rungs_from = corner.x - if spacing < 30.0 { 84.0 } else { 120.0 };
        let y_of = |partial: f32| corner.y + (f32::from(highest) - partial) * spacing;
        for partial in (lowest..=highest).map(f32::from) {
            let (y, playing) = (y_of(partial), partial == self.tone.partial.round());
            let colour = if playing { self.sound } else { self.text };
            let rung = if playing { Stroke::new(5.0, colour) } else { Stroke::new(1.5, self.faint()) };
            sheet.text(pos2(rungs_from - 28.0, y), Align2::RIGHT_CENTER, &partial.to_string(), 18.0, colour);
            sheet.add(Shape::line_segment([pos2(rungs_from, y), pos2(corner.x - 66.0, y)], rung));
            let name = self.name_of(Gesture { lips: Lips::partial(partial), ..self.gesture });
            sheet.text(pos2(corner.x - 52.0, y), Align2::LEFT_CENTER, &name, spacing.min(28.0) * 0.82, colour);
        }
        let tip = pos2(rungs_from - 5.0, y_of(self.asked_partial.clamp(f32::from(lowest), f32::from(highest))));
        sheet.add(Shape::convex_polygon(
            vec![tip, tip + vec2(-16.0, 9.0), tip + vec2(-16.0, -9.0)],
            self.player,
            Stroke::NONE,
        ));
    }

    /// Sixteen fingerings in two columns, lowest at the bottom left. A filled hole is covered.
    fn fingering_chart(&self, sheet: &mut Sheet) {
        let (corner, spacing) = Self::column(sheet, 8, 360.0);
        for open_holes in 0..16_u8 {
            let valves = Valves::from_bits(!open_holes);
            let left = corner.x - if open_holes < 8 { 272.0 } else { 122.0 };
            let y = corner.y + f32::from(7 - open_holes % 8) * spacing;
            let playing = valves.bits() == self.fingering.valves.bits();
            let colour = if playing { self.sound } else { self.text };
            for (hole, depth) in valves.depths().into_iter().enumerate() {
                sheet.disc(pos2(left + 17.0 * hole as f32, y), 6.0, depth > 0.5, colour);
            }
            let name = self.name_of(Gesture { valves, lips: Gesture::REST.lips, ..self.gesture });
            sheet.text(pos2(left + 70.0, y), Align2::LEFT_CENTER, &name, 20.0, colour);
            if playing {
                let row = egui::Rect::from_min_max(pos2(left - 15.0, y - 15.0), pos2(left + 122.0, y + 15.0));
                sheet.add(Shape::rect_stroke(row, 6.0, Stroke::new(2.0, self.player), egui::StrokeKind::Middle));
            }
        }
    }

    /// A pressed valve is lower as well as filled.
    fn valves(&self, sheet: &mut Sheet) {
        for (valve, (depth, key)) in self.fingering.valves.depths().into_iter().zip(&self.valve_keys).enumerate() {
            let centre = pos2(MARGIN + 27.0 + 68.0 * valve as f32, sheet.size().y - MARGIN - 42.0 + 16.0 * depth);
            let down = depth > 0.5;
            sheet.disc(centre, 27.0, down, if down { self.player } else { self.text });
            let size = 22.0_f32.min(66.0 / key.chars().count() as f32);
            sheet.text(centre, Align2::CENTER_CENTER, key, size, if down { Color32::BLACK } else { self.text });
        }
    }

    fn slide(&self, sheet: &mut Sheet) {
        let at = |travel: f32, sheet: &Sheet| pos2(MARGIN + 270.0 * travel, sheet.size().y - MARGIN - 40.0);
        let easy = self.params.is_on(voice::EASY_SLIDE);
        let steps = if easy { 12 } else { 6 };
        sheet.add(Shape::line_segment([at(0.0, sheet), at(1.0, sheet)], Stroke::new(3.0, self.faint())));
        for step in 0..=steps {
            let mark = at(step as f32 / steps as f32, sheet);
            sheet.add(Shape::line_segment([mark - vec2(0.0, 8.0), mark + vec2(0.0, 8.0)], Stroke::new(2.0, self.text)));
            if !easy {
                sheet.text(mark + vec2(0.0, 18.0), Align2::CENTER_TOP, &(step + 1).to_string(), 18.0, self.text);
            }
        }
        sheet.disc(at(self.fingering.slide, sheet), 12.0, true, self.player);
    }

    fn measures(&self, sheet: &mut Sheet) {
        let centroid_share = self.centroid_hz / (1.5 * self.instrument().reference_centroid_hz());
        let centroid = if self.centroid_hz >= 10.0 {
            format!("centroid {:.0} Hz", (self.centroid_hz / 10.0).round() * 10.0)
        } else {
            "centroid".into()
        };
        let rows = [
            ("breath", self.tone.breath, self.player),
            (centroid.as_str(), centroid_share, self.sound),
            ("harmonicity", self.harmonicity, self.sound),
            ("brassiness", self.brassiness, self.sound),
        ];
        for (row, (label, share, colour)) in rows.into_iter().enumerate() {
            let start = pos2(sheet.size().x - MARGIN - BAR_LENGTH, sheet.size().y - MARGIN - 34.0 * (3 - row) as f32);
            sheet.text(start - vec2(14.0, 0.0), Align2::RIGHT_CENTER, label, 19.0, self.text);
            for (length, colour) in [(1.0, self.faint().gamma_multiply(0.6)), (share.clamp(0.0, 1.0), colour)] {
                let bar = egui::Rect::from_min_size(start - vec2(0.0, 3.0), vec2(BAR_LENGTH * length, 6.0));
                sheet.add(Shape::rect_filled(bar, 1.0, colour));
            }
        }
    }
}
