//! The trainer's layout: its page takes most of the window, and the stage keeps a corner, over the lips and valves.

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_egui::egui::{self, Key, RichText, Ui};
use uncoil_music::Instrument;
use uncoil_music::params::voice;
use uncoil_music::trainer::can_teach;

use super::desk::Desk;
use super::session::Phase;
use super::{Activity, Tab, Trainer, mouth, pages};
use crate::app::Screen;
use crate::player::Aim;
use crate::ui::{Surface, UiStep, paint, theme};

const TABS: [(Tab, &str); 5] = [
    (Tab::Course, "Course"),
    (Tab::Songs, "Songs"),
    (Tab::Runner, "Runner"),
    (Tab::Tuner, "Tuner"),
    (Tab::Progress, "Progress"),
];

pub(super) fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, show.in_set(UiStep::Screen));
}

fn show(
    mut surface: Surface,
    (mut trainer, mut desk): (ResMut<Trainer>, Desk),
    (screen, aim): (Res<Screen>, Single<&Aim>),
    mut is_shown: Local<bool>,
) {
    let was_shown = std::mem::replace(&mut *is_shown, *screen == Screen::Trainer);
    let Some(mut root) = surface.claim("trainer").filter(|_| *is_shown) else { return };
    let room = root.available_size();
    let (page, card) = if room.y > room.x {
        (
            egui::Panel::bottom("trainer under").exact_size(room.y * 0.7),
            egui::Panel::right("mouth beside").exact_size(room.x * 0.45),
        )
    } else {
        let beside = (room.x * 0.27).min(room.y * 0.56);
        (
            egui::Panel::right("trainer beside").exact_size(room.x - beside),
            egui::Panel::bottom("mouth under").exact_size((room.y - beside).min(room.y * 0.5)),
        )
    };
    page.resizable(false)
        .frame(theme::panel_frame())
        .show(&mut root, |ui| show_page(ui, &mut trainer, &mut desk, was_shown));
    card.resizable(false).frame(theme::panel_frame()).show(&mut root, |ui| {
        mouth::show(ui, &desk, &aim);
        ui.take_available_space();
    });
    surface.release(&root);
}

fn show_page(ui: &mut Ui, trainer: &mut Trainer, desk: &mut Desk, was_shown: bool) {
    if !can_teach(desk.instrument()) {
        ui.heading("The trainer teaches lips and valves");
        ui.label("This instrument has no partials to learn.");
        if paint::action(ui, "Take up the euphonium", Key::Enter) {
            desk.dials.choose(voice::INSTRUMENT, Instrument::Euphonium);
        }
        return;
    }
    let next = match &mut trainer.activity {
        Some(Activity::Piece(session)) => match session.phase {
            Phase::Briefing => pages::briefing::show(ui, session, desk),
            Phase::Playing(_) => pages::playing::show(ui, session, desk),
            Phase::Results(_) => pages::results::show(ui, session, &trainer.course, desk),
        },
        Some(Activity::Run(run)) => pages::runner::show(ui, run, desk),
        Some(Activity::Latency(measuring)) => pages::latency::show(ui, measuring, desk),
        None => {
            tabs(ui, trainer, desk, was_shown);
            match trainer.tab {
                Tab::Course => pages::course::show(ui, &trainer.course, &mut trainer.chosen_lesson, desk),
                Tab::Songs => pages::songs::show(ui, &mut trainer.library, desk),
                Tab::Runner => pages::runner::invite(ui, desk),
                Tab::Tuner => pages::tuner::show(ui, &mut trainer.tuner, desk),
                Tab::Progress => pages::progress::show(ui, desk),
            }
        }
    };
    if let Some(next) = next {
        trainer.leave(desk);
        match next {
            pages::Next::Back => {}
            pages::Next::Piece(piece) => trainer.begin(piece, desk),
            pages::Next::Run => trainer.activity = Some(Activity::Run(Box::new(pages::runner::Run::new(desk)))),
            pages::Next::Latency => trainer.activity = Some(Activity::Latency(pages::latency::Measuring::new(desk))),
        }
    }
}

/// The key that opens the trainer then steps through its tabs.
fn tabs(ui: &mut Ui, trainer: &mut Trainer, desk: &mut Desk, was_shown: bool) {
    let before = trainer.tab;
    if was_shown && paint::pressed(ui, Key::F5) {
        trainer.tab = TABS[(before as usize + 1) % TABS.len()].0;
    }
    ui.horizontal(|ui| {
        for (tab, name) in TABS {
            ui.selectable_value(&mut trainer.tab, tab, RichText::new(name).size(16.0))
                .on_hover_text("F5 steps through these.");
        }
    });
    ui.add_space(2.0);
    if trainer.tab != before {
        desk.hush();
    }
}
