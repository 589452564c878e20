//! Before a round: what it teaches, the whole piece at a glance, and the ways to practise it.

use bevy_egui::egui::{self, DragValue, Key, Rect, RichText, Sense, Slider, Stroke, StrokeKind, Ui, vec2};
use uncoil_music::controls::Action;
use uncoil_music::params::voice;
use uncoil_music::trainer::Help;
use uncoil_music::{Choice, Instrument};

use super::Next;
use crate::breath;
use crate::trainer::desk::Desk;
use crate::trainer::session::{Piece, Session};
use crate::trainer::staff::Staff;
use crate::ui::paint;
use crate::ui::{theme, widgets};

const HELPS: [(Help, &str, &str); 3] = [
    (Help::None, "Everything", "You play both lips and valves."),
    (Help::LipsOnly, "Lips only", "The valves are played for you."),
    (Help::ValvesOnly, "Valves only", "The lips are played for you."),
];

pub(in crate::trainer) fn show(ui: &mut Ui, session: &mut Session, desk: &mut Desk) -> Option<Next> {
    let (plays, listens, leaves) = super::foot(ui, |ui| {
        let pressed = (
            paint::action(ui, "Play", Key::Enter),
            paint::action(ui, "Hear it first", Key::Backspace),
            paint::action(ui, "Back", Key::Escape),
        );
        match desk.records.current.best(&session.piece.key()) {
            _ if !session.practice.is_unaided() => drop(ui.weak("Practice sets no record.")),
            Some(best) => drop(ui.weak(format!("Best: {}, grade {}", best.points, best.grade()))),
            None => {}
        }
        pressed
    });
    let overview_height = (ui.available_height() - 215.0).clamp(70.0, 380.0);
    egui::ScrollArea::vertical().id_salt("briefing").auto_shrink(false).show(ui, |ui| {
        ui.set_max_width(ui.available_width() - 6.0);
        super::title(ui, session.piece.title());
        match &session.piece {
            Piece::Lesson(lesson) => drop(ui.label(RichText::new(&lesson.teaches).size(15.0))),
            Piece::Song { entry, .. } => entry.song.mended.iter().for_each(|mended| widgets::hint(ui, mended)),
        }
        ui.label(RichText::new(how_to_play(desk)).small().color(theme::PLAYER));
        overview(ui, session, desk, overview_height);
        practice(ui, session);
        arrangement(ui, session, desk);
    });
    if plays || listens {
        session.start(listens, desk);
    }
    leaves.then_some(Next::Back)
}

/// With the devices that this player has, and the controls that they have bound.
fn how_to_play(desk: &Desk) -> String {
    let key = desk.control_for(Action::Breath);
    let blows = desk.breath.microphone_is_live && breath::comes_from_microphone(&desk.dials);
    let breath = match (blows, key) {
        (true, Some(key)) => format!("Blow at the microphone, or hold {key}."),
        (false, Some(key)) => format!("Hold {key} to blow."),
        (_, None) => "Blow at the microphone.".into(),
    };
    match desk.control_for(Action::PartialUp).zip(desk.control_for(Action::PartialDown)).filter(|_| !desk.has_face()) {
        Some((up, down)) => {
            format!("{breath} With no face in view, {up} and {down} stand in for the lips. Each note shows its valves.")
        }
        None => format!("{breath} Fit your lips to the dashed ghost. Each note shows its valves."),
    }
}

fn overview(ui: &mut Ui, session: &mut Session, desk: &Desk, height: f32) {
    let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::CLICK | Sense::DRAG);
    let (chart, bars_s) = (&session.chart, &session.bars_s);
    let staff = Staff::new(ui.painter(), area, -0.07 * chart.end_s()..1.02 * chart.end_s(), session.pitches.clone());
    staff.lanes(desk.instrument().fundamental_note());
    staff.beats(&chart.beats);
    staff.outline(&chart.targets, 0..chart.targets.len(), |_, target| paint::partial_colour(target.grip.partial));
    let bar_at =
        |at: egui::Pos2| bars_s.partition_point(|&bar_s| bar_s <= staff.seconds_at(at.x)).clamp(1, bars_s.len() - 1);
    let dragged = ui
        .input(|input| input.pointer.press_origin())
        .zip(response.interact_pointer_pos())
        .filter(|_| response.dragged());
    if let Some((from, to)) = dragged.map(|(from, to)| (bar_at(from), bar_at(to))) {
        session.practice.passage_s = Some(bars_s[from.min(to) - 1]..bars_s[from.max(to)]);
    } else if response.clicked() {
        session.practice.passage_s = None;
    }
    if let Some(passage_s) = &session.practice.passage_s {
        let looped = Rect::from_x_y_ranges(staff.x(passage_s.start)..=staff.x(passage_s.end), area.y_range());
        staff.painter.rect(
            looped,
            3.0,
            theme::PLAYER.gamma_multiply(0.1),
            Stroke::new(1.5, theme::PLAYER),
            StrokeKind::Inside,
        );
    }
    response.on_hover_text_at_pointer("Drag over some bars to loop them. A click clears the loop.");
}

fn practice(ui: &mut Ui, session: &mut Session) {
    let Session { practice, bars_s, .. } = session;
    ui.horizontal_wrapped(|ui| {
        ui.weak("You play");
        for (help, name, means) in HELPS {
            ui.selectable_value(&mut practice.help, help, name).on_hover_text(means);
        }
        ui.checkbox(&mut practice.waits, "Wait for me")
            .on_hover_text("The music stops at each note until you play it.");
    });
    ui.horizontal_wrapped(|ui| {
        ui.weak("Speed");
        let mut percent = (practice.speed * 100.0).round();
        ui.add(Slider::new(&mut percent, 50.0..=100.0).step_by(5.0).fixed_decimals(0).suffix("%"));
        practice.speed = percent / 100.0;
        let (mut loops, bars) = (practice.passage_s.is_some(), bars_s.len() - 1);
        let bars_before = |at_s: f64| bars_s.partition_point(|&bar_s| bar_s < at_s).min(bars);
        let chosen = practice
            .passage_s
            .as_ref()
            .map(|passage_s| ((bars_before(passage_s.start) + 1).min(bars), bars_before(passage_s.end)));
        let (mut first, mut last) = chosen.unwrap_or((1, bars.min(4)));
        ui.checkbox(&mut loops, "Loop bars");
        ui.add_enabled(loops, DragValue::new(&mut first).range(1..=bars).speed(0.1));
        ui.add_enabled(loops, DragValue::new(&mut last).range(first..=bars).speed(0.1).prefix("to "));
        practice.passage_s = loops.then(|| bars_s[first - 1]..bars_s[last.max(first)]);
    });
}

fn arrangement(ui: &mut Ui, session: &mut Session, desk: &mut Desk) {
    let mut is_changed = false;
    ui.horizontal_wrapped(|ui| {
        ui.checkbox(&mut session.metronome, "Metronome");
        if matches!(&session.piece, Piece::Song { entry, .. } if entry.song.parts.len() > 1 || entry.song.audio.is_some()) {
            ui.checkbox(&mut session.accompanied, "Accompaniment");
        }
        let written = &mut desk.records.current.written_pitch;
        ui.selectable_value(written, false, "Concert pitch").on_hover_text("Notes are named as they sound.");
        ui.selectable_value(written, true, "Written pitch").on_hover_text("Notes are named as in this instrument's treble-clef parts.");
    });
    ui.horizontal_wrapped(|ui| {
        let width = ((ui.available_width() - 24.0) / 3.0).min(190.0);
        let instruments: Vec<&str> = Instrument::ALL.iter().map(|instrument| instrument.label()).collect();
        if let Some(picked) = widgets::pick(ui, "instrument", desk.instrument().label(), &instruments, width) {
            desk.dials.choose(voice::INSTRUMENT, Instrument::ALL[picked]);
        }
        let Piece::Song { entry, part, top_partial } = &mut session.piece else { return };
        let pitched: Vec<usize> =
            (0..entry.song.parts.len()).filter(|&each| !entry.song.parts[each].is_drums).collect();
        let name =
            |each: usize| format!("Part {}: {}", each + 1, entry.song.parts.get(each).map_or("", |part| &part.name));
        let names: Vec<String> = pitched.iter().copied().map(name).collect();
        if let Some(picked) = widgets::pick(ui, "part", &name(*part), &names, width) {
            (*part, is_changed) = (pitched[picked], true);
        }
        let (tops, range) = ([4, 5, 6, 8], |top: u8| format!("Up to partial {top}"));
        if let Some(picked) = widgets::pick(ui, "range", &range(*top_partial), &tops.map(range), width) {
            (*top_partial, is_changed) = (tops[picked], true);
        }
    });
    if is_changed {
        session.rechart(desk);
    }
}
