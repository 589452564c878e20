//! The panel beside the charts: the selected partials, the filters, the analysis and the voice.

use std::f32::consts::PI;
use std::ops::RangeInclusive;

use bevy_egui::egui::emath::Numeric;
use bevy_egui::egui::{Button, Slider, SliderClamping, Ui};
use uncoil_sound::lab::{self, Curve, Editor, Kind, Partial, Settings};

use super::Lab;
use super::action::Action;
use super::bench::Bench;
use super::chart::{amplitude_of, decibels};
use super::toolbar::offer;
use crate::ui::widgets::{self, section};

const LABEL_WIDTH: f32 = 96.0;
const VALUE_WIDTH: f32 = 66.0;
const GAIN_DB: RangeInclusive<f32> = -60.0..=24.0;
const FILTER_HZ: RangeInclusive<f32> = 20.0..=20_000.0;
/// That of a resonator with no spread.
const PLAIN_RADIUS: f32 = 0.995;
const KEYS: &str = "Scroll to pan, Shift+scroll to zoom. Over the frequency axis they move that, as do Alt and Ctrl. \
    Home shows it all.\n1, 2, 3: hear the synthesis, the original, the selection\nE: extract.  N: new partial\n\
    V, X, C: select, explore, contour\nM: mute.  Delete.  Ctrl+A: select all\nP: raw peaks.  A: the spectrum's source\n\
    Ctrl+Z: undo.  Ctrl+Y: redo.  Esc: leave";

/// A number on a slider. With a switch, the label is a checkbox.
struct Control<'a, T> {
    label: &'a str,
    help: &'a str,
    range: RangeInclusive<T>,
    unit: &'a str,
}

fn control<'a, T>(label: &'a str, range: RangeInclusive<T>, unit: &'a str, help: &'a str) -> Control<'a, T> {
    Control { label, help, range, unit }
}

impl<T: Numeric> Control<'_, T> {
    /// Says whether the value was changed.
    fn show(self, ui: &mut Ui, value: &mut T, switch: Option<&mut bool>) -> bool {
        let (least, most) = (self.range.start().to_f64(), self.range.end().to_f64());
        let decimals = usize::from(!T::INTEGRAL && value.to_f64().abs() < 100.0);
        let add = |ui: &mut Ui| {
            let start_x = ui.cursor().left();
            let is_on = match switch {
                Some(on) => {
                    ui.checkbox(on, self.label).on_hover_text(self.help);
                    *on
                }
                None => {
                    ui.label(self.label).on_hover_text(self.help);
                    true
                }
            };
            ui.add_space((start_x + LABEL_WIDTH - ui.cursor().left()).max(0.0));
            let width = (ui.available_width() - VALUE_WIDTH - ui.spacing().item_spacing.x).max(30.0);
            let spacing = ui.spacing_mut();
            (spacing.slider_width, spacing.interact_size.x, spacing.button_padding.x) = (width, VALUE_WIDTH, 2.0);
            let slider = Slider::new(value, self.range)
                .logarithmic(least >= 0.0 && most >= 200.0)
                .smallest_positive(if T::INTEGRAL { 1.0 } else { 0.5 })
                .clamping(SliderClamping::Edits)
                .custom_formatter(move |number, _| format!("{number:.decimals$}"))
                .suffix(self.unit);
            ui.add_enabled(is_on, slider).on_hover_text(self.help).changed()
        };
        ui.horizontal(add).inner
    }

    /// While it is switched off, it shows `otherwise`.
    fn show_optional(self, ui: &mut Ui, value: &mut Option<T>, otherwise: T) {
        let (mut shown, mut on) = (value.unwrap_or(otherwise), value.is_some());
        self.show(ui, &mut shown, Some(&mut on));
        *value = on.then_some(shown);
    }
}

pub(super) fn show(ui: &mut Ui, lab: &mut Lab, preset_name: &mut String) {
    let Lab { bench: Some(bench), asked, .. } = lab else { return };
    section(ui, "Partials", true, |ui| {
        ui.horizontal_wrapped(|ui| {
            offer(ui, asked, Button::new("New"), "A flat partial at 440 Hz, across the view (N)", Action::NewPartial);
            offer(ui, asked, Button::new("Select all"), "Ctrl+A", Action::SelectAll);
            offer(
                ui,
                asked,
                Button::new("Detect all"),
                "Measures every partial's decay, jitter and spread",
                Action::Detect { all: true },
            );
        });
        show_selection(ui, bench, asked);
    });
    section(ui, "Filters", true, |ui| {
        let mut filters = bench.project().filters;
        let help = "A one-pole filter after the sum of the partials. It is bypassed until ticked.";
        control("Low-pass", FILTER_HZ, " Hz", help).show_optional(ui, &mut filters.low_pass_hz, 4000.0);
        control("High-pass", FILTER_HZ, " Hz", help).show_optional(ui, &mut filters.high_pass_hz, 100.0);
        bench.editor.set_filters(filters);
    });
    section(ui, "Analysis", false, |ui| show_analysis(ui, bench, asked));
    section(ui, "View", false, |ui| {
        ui.checkbox(&mut lab.shows_peaks, "Raw peaks")
            .on_hover_text("Every peak that passes the threshold and the prominence (P)");
        ui.checkbox(&mut lab.spectrum_of_synthesis, "Spectrum of the synthesis")
            .on_hover_text("In place of the original's (A)");
        offer(ui, asked, Button::new("Show it all"), "Home", Action::Fit);
    });
    section(ui, "Save as a preset", false, |ui| {
        asked.extend(
            widgets::name_field(ui, preset_name, "Preset's name", "Save")
                .map(|name| Action::Play { preset: Some(name) }),
        );
        widgets::hint(ui, "It keeps this sound as a voice, with your instrument, effects and room.");
    });
    section(ui, "Keys", false, |ui| widgets::hint(ui, KEYS));
}

/// Shows the first selected partial's values. A change goes to them all.
fn show_selection(ui: &mut Ui, bench: &mut Bench, asked: &mut Vec<Action>) {
    let Some(first) = bench.selected().next().cloned() else {
        return widgets::hint(ui, "Click a partial, or drag a box round several. Shift adds to the selection.");
    };
    ui.label(match bench.editor.selection().len() {
        1 => format!(
            "{:.1} Hz, from {:.2} to {:.2} s",
            first.hz_at((first.start_s() + first.end_s()) / 2.0),
            first.start_s(),
            first.end_s()
        ),
        count => format!("{count} partials"),
    });
    let is_muted = bench.selected().all(|partial| partial.muted);
    let plain_hz = -PLAIN_RADIUS.ln() * bench.project().rate_hz as f32 / PI;
    let editor = &mut bench.editor;
    ui.horizontal_wrapped(|ui| {
        offer(ui, asked, Button::new("Mute").selected(is_muted), "M", Action::Mute);
        offer(ui, asked, Button::new("Delete"), "Delete", Action::Delete);
        offer(
            ui,
            asked,
            Button::new("Detect"),
            "Measures decay, jitter and spread in the original",
            Action::Detect { all: false },
        );
        if ui.button("Reset").on_hover_text("Puts both curves back as they were measured").clicked() {
            editor.change_selected("Reset curves", |partial| {
                [Curve::Frequency, Curve::Amplitude].into_iter().for_each(|curve| partial.reset(curve))
            });
        }
    });
    ui.horizontal(|ui| {
        for (kind, name, help) in
            [(Kind::Sinusoid, "Sinusoid", "A pure tone"), (Kind::Resonator, "Resonator", "Noise through a resonance")]
        {
            if ui.add(Button::new(name).selected(first.kind == kind)).on_hover_text(help).clicked() {
                editor.change_selected(name, |partial| partial.kind = kind);
            }
        }
    });
    show_character(ui, editor, first, plain_hz);
}

fn show_character(ui: &mut Ui, editor: &mut Editor, first: Partial, plain_hz: f32) {
    let measured = lab::detect(&first, None);
    let mut gain_db = decibels(first.gain);
    if control("Gain", GAIN_DB, " dB", "Its level, beside the measured one.").show(ui, &mut gain_db, None) {
        editor.change_selected("Gain", |partial| partial.gain = amplitude_of(gain_db));
    }
    let mut decay = first.decay_db_per_s.unwrap_or(measured.decay_db_per_s);
    if control("Decay", Partial::DECAY_DB_PER_S, " dB/s", "How fast it falls after its loudest point.")
        .show(ui, &mut decay, None)
    {
        editor.change_selected("Decay", |partial| partial.decay_db_per_s = Some(decay));
    }
    let (mut jitter, mut jitter_on) = (first.jitter_cents.unwrap_or(measured.jitter_cents), first.jitter_on);
    let help = "Its quick changes of pitch. Untick to compare with a smooth line.";
    if control("Jitter", Partial::JITTER_CENTS, " ct", help).show(ui, &mut jitter, Some(&mut jitter_on)) {
        editor.change_selected("Jitter", |partial| partial.jitter_cents = Some(jitter));
    }
    let (mut spread, mut spread_on) = (first.spread_hz.unwrap_or(plain_hz), first.spread_on);
    let help = "A resonator's bandwidth. Untick to compare with the plain resonance.";
    if control("Spread", Partial::SPREAD_HZ, " Hz", help).show(ui, &mut spread, Some(&mut spread_on)) {
        editor.change_selected("Spread", |partial| partial.spread_hz = Some(spread));
    }
    if jitter_on != first.jitter_on {
        editor.change_selected("Switch jitter", |partial| partial.jitter_on = jitter_on);
    }
    if spread_on != first.spread_on {
        editor.change_selected("Switch spread", |partial| partial.spread_on = spread_on);
    }
    if first.kind == Kind::Sinusoid && first.spread_hz.is_some() {
        widgets::hint(ui, "Spread is heard once it is a resonator.");
    }
}

fn show_analysis(ui: &mut Ui, bench: &mut Bench, asked: &mut Vec<Action>) {
    let Some(sound) = &bench.original else { return widgets::hint(ui, "This project's original sound was not found.") };
    let mut settings = bench.project().settings;
    let chosen = settings.chosen_for(sound);
    widgets::hint(ui, "Until they are ticked, these three are chosen from the sound.");
    let window =
        control("Window", Settings::WINDOW, " smp", "A longer one tells nearer frequencies apart, and blurs attacks.");
    window.show_optional(ui, &mut settings.window, chosen.window.unwrap_or_default());
    control("Hop", Settings::HOP, " smp", "From one frame to the next.").show_optional(
        ui,
        &mut settings.hop,
        chosen.hop.unwrap_or_default(),
    );
    let was_automatic = settings.threshold_db.is_none();
    let threshold =
        control("Threshold", Settings::THRESHOLD_DB, " dB", "The weakest peak to follow, beside the strongest.");
    threshold.show_optional(ui, &mut settings.threshold_db, chosen.threshold_db.unwrap_or_default());
    if was_automatic {
        settings.threshold_db = settings.threshold_db.and(Some(Settings::MANUAL_THRESHOLD_DB));
    }
    for (control, value) in [
        (
            control(
                "Prominence",
                Settings::PROMINENCE_DB,
                " dB",
                "How far a peak must rise above the valleys beside it.",
            ),
            &mut settings.prominence_db,
        ),
        (
            control(
                "Phase weight",
                Settings::PHASE_WEIGHT,
                "",
                "How much the predicted phase counts, beside the frequency.",
            ),
            &mut settings.phase_weight,
        ),
        (
            control("Keep", Settings::KEEP_PERCENT, "%", "The share of the partials to keep, strongest first."),
            &mut settings.keep_percent,
        ),
    ] {
        control.show(ui, value, None);
    }
    for (control, value) in [
        (
            control("Birth", Settings::FRAMES, " frames", "Peaks in a row that start a partial."),
            &mut settings.birth_frames,
        ),
        (
            control("Death", Settings::FRAMES, " frames", "Frames without a peak that end one."),
            &mut settings.death_frames,
        ),
        (control("Shortest", Settings::FRAMES, " frames", "The shortest partial to keep."), &mut settings.min_frames),
        (
            control("At once", Settings::MAX_PARTIALS, "", "The most partials that may sound together."),
            &mut settings.max_partials,
        ),
        (
            control("Refinements", Settings::REFINEMENTS, "", "Corrections by what the synthesis still lacks."),
            &mut settings.refinements,
        ),
    ] {
        control.show(ui, value, None);
    }
    ui.checkbox(&mut settings.weight_by_frequency, "Weight power by frequency")
        .on_hover_text("Favours the high peaks.");
    ui.checkbox(&mut settings.backward_pass, "Backward pass")
        .on_hover_text("Follows each partial back, to recover its onset.");
    ui.horizontal(|ui| {
        offer(ui, asked, Button::new("Extract"), "E", Action::Extract);
        if ui.button("Automatic").on_hover_text("Puts every control back").clicked() {
            settings = Settings::default();
        }
    });
    bench.editor.set_settings(settings);
}
