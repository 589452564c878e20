//! The offer of calibration, and the card at the top of the stage that leads it and says how it went.

use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, Key, ProgressBar, RichText, Ui, vec2};

use super::lesson::Pose;
use super::{Guide, Lesson};
use crate::app::{Dials, Screen};
use crate::breath;
use crate::embouchure::Profiles;
use crate::player::{Breath, Embouchure, Filmed, Landmarks};
use crate::ui::{Panels, Surface, theme, widgets};

type Sensed<'a> = (&'a Breath, &'a Embouchure, &'a Landmarks);

/// A first run offers calibration in a strip, and plays on whatever the answer.
pub(super) fn offer(
    mut surface: Surface,
    (mut guide, mut profiles): (ResMut<Guide>, ResMut<Profiles>),
    sensed: Single<(&Filmed, &Breath)>,
    (panels, screen, dials): (Res<Panels>, Res<Screen>, Res<Dials>),
) {
    let (filmed, breath) = *sensed;
    let is_due = !profiles.current.welcomed && filmed.frames_per_s.is_some() && guide.lesson.is_none();
    let Some(mut root) = surface.claim("offer").filter(|_| is_due && !panels.hidden && *screen == Screen::Stage) else {
        return;
    };
    egui::Panel::bottom("offer").frame(theme::strip_frame()).resizable(false).show(&mut root, |ui| {
        ui.horizontal(|ui| {
            ui.label("Twenty seconds will fit the horn to you.");
            if ui.button("Calibrate").clicked() {
                guide.start(Lesson::first(breath.microphone_is_live && breath::comes_from_microphone(&dials), true));
            }
            profiles.current.welcomed |= ui.button("Not now").on_hover_text("It stays under Player.").clicked();
        });
    });
    surface.release(&root);
}

pub(super) fn show(mut surface: Surface, mut guide: ResMut<Guide>, sensed: Single<Sensed>) {
    let Some(context) = surface.context().filter(|_| guide.lesson.is_some() || guide.ended.is_some()) else { return };
    if context.input(|input| input.key_pressed(Key::Escape)) {
        *guide = Guide::default();
        return;
    }
    let top = surface.free.points.center_top() + vec2(0.0, 10.0);
    egui::Area::new("calibration".into()).pivot(Align2::CENTER_TOP).fixed_pos(top).fade_in(false).show(
        &context,
        |ui| {
            theme::card_frame().inner_margin(10).show(ui, |ui| {
                ui.set_width(310.0);
                lead(ui, &mut guide, *sensed);
                report(ui, &mut guide);
            });
        },
    );
}

fn lead(ui: &mut Ui, guide: &mut Guide, (breath, embouchure, landmarks): Sensed) {
    let Some((lesson, pose)) = guide.lesson.as_ref().and_then(|lesson| Some((lesson, lesson.pose()?))) else { return };
    let ((title, how), (step, steps)) = (pose.words(), lesson.step());
    ui.weak(format!("Step {step} of {steps}"));
    ui.label(RichText::new(title).size(28.0).color(theme::PLAYER));
    ui.label(how);
    let (level, missing) = match pose {
        // The cube root is the gate's own scale of loudness.
        Pose::Quiet | Pose::Blow => (Some(1.8 * breath.microphone.rms.cbrt()), ""),
        Pose::FingersUp | Pose::FingersDown => {
            (landmarks.hand.as_ref().map(|hand| hand.curls_deg().iter().sum::<f32>() / 600.0), "No hand in view")
        }
        _ => (embouchure.aperture, "No face in view"),
    };
    match level {
        Some(_) => drop(widgets::meter(ui, level, [], theme::PLAYER)),
        None => drop(ui.colored_label(theme::WARNING, missing)),
    }
    let bar = ProgressBar::new(lesson.held().unwrap_or(0.0)).text(if lesson.held().is_some() {
        "Hold it"
    } else {
        "Get ready"
    });
    ui.add(bar);
    if ui.button("Cancel").clicked() {
        guide.lesson = None;
    }
}

fn report(ui: &mut Ui, guide: &mut Guide) {
    let Some((outcomes, again)) = guide.ended.clone() else { return };
    for outcome in &outcomes {
        match outcome {
            Ok(learnt) => ui.label(format!("✓ {learnt}")),
            Err(advice) => ui.colored_label(theme::WARNING, format!("⚠ {advice}")),
        };
    }
    ui.horizontal(|ui| {
        if ui.button("Done").clicked() {
            guide.ended = None;
        }
        if ui.button("Try again").clicked() {
            guide.start(again);
        }
    });
}
