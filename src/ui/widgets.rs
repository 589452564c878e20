//! The few widgets that every screen is made of. A parameter's control comes from its declaration.

use bevy_egui::egui::{
    self, Align, Button, Color32, ComboBox, Key, Label, Layout, Response, RichText, Sense, TextEdit, Ui, vec2,
};
use uncoil_music::params::{self, Kind, Param, Params, Unit};

use super::theme;

const LABEL_WIDTH: f32 = 112.0;
const VALUE_WIDTH: f32 = 66.0;

pub(crate) fn unit_symbol(unit: Unit) -> &'static str {
    match unit {
        Unit::Percent => "%",
        Unit::Hertz => " Hz",
        Unit::Millis => " ms",
        Unit::Seconds => " s",
        Unit::Cents => " ct",
        Unit::Semitones => " st",
        Unit::Decibels => " dB",
        Unit::Samples => " smp",
        Unit::Times => "×",
        _ => "",
    }
}

pub(crate) fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Minutes and seconds.
pub(crate) fn clock(ticks: u64) -> String {
    format!("{}:{:02}", ticks / 60_000, ticks / 1000 % 60)
}

pub(crate) fn fixed_label(ui: &mut Ui, text: &str, width: f32) -> Response {
    let size = vec2(width, ui.spacing().interact_size.y);
    let add = |ui: &mut Ui| {
        ui.set_min_size(size);
        ui.add(Label::new(text).truncate())
    };
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), add).inner
}

/// A label with its help, and a control beside it.
pub(crate) fn row<T>(ui: &mut Ui, label: &str, help: &str, control: impl FnOnce(&mut Ui) -> T) -> T {
    let add = |ui: &mut Ui| {
        fixed_label(ui, label, LABEL_WIDTH).on_hover_text(help);
        control(ui)
    };
    ui.horizontal(add).inner
}

pub(crate) fn section(ui: &mut Ui, title: &str, open: bool, body: impl FnOnce(&mut Ui)) {
    egui::CollapsingHeader::new(RichText::new(title).size(15.0).color(theme::BRASS))
        .default_open(open)
        .show_unindented(ui, body);
    ui.separator();
}

pub(crate) fn hint(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).small().weak()).wrap());
}

/// A drop-down list. It gives the option that was just picked.
pub(crate) fn pick(ui: &mut Ui, id: &str, current: &str, options: &[impl AsRef<str>], width: f32) -> Option<usize> {
    let mut picked = None;
    let list = |ui: &mut Ui| {
        for (index, option) in options.iter().map(AsRef::as_ref).enumerate() {
            if ui.selectable_label(option == current, option).clicked() {
                picked = Some(index);
                ui.close();
            }
        }
    };
    ui.allocate_ui(vec2(width, ui.spacing().interact_size.y), |ui| {
        ComboBox::from_id_salt(id).selected_text(current).width(width).truncate().show_ui(ui, list);
    });
    picked
}

pub(crate) fn pick_row(
    ui: &mut Ui,
    label: &str,
    help: &str,
    current: &str,
    options: &[impl AsRef<str>],
) -> Option<usize> {
    row(ui, label, help, |ui| pick(ui, label, current, options, ui.available_width()))
}

/// A field and its button. It gives the text, and empties the field, on a click or on Enter.
pub(crate) fn name_field(ui: &mut Ui, text: &mut String, hint: &str, action: &str) -> Option<String> {
    let add = |ui: &mut Ui| {
        let width = (ui.available_width() - 90.0).clamp(60.0, 220.0);
        let field = ui.add(TextEdit::singleline(text).hint_text(hint).desired_width(width).char_limit(1024));
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let is_ready = !text.trim().is_empty();
        let clicked = ui.add_enabled(is_ready, Button::new(action)).clicked();
        (is_ready && (clicked || entered)).then(|| std::mem::take(text).trim().to_owned())
    };
    ui.horizontal(add).inner
}

/// A field for a setting. It gives the new text, or `Some(None)` for none, once the typing is over.
pub(crate) fn setting_field(ui: &mut Ui, id: &str, current: Option<String>, hint: &str) -> Option<Option<String>> {
    let id = ui.id().with(id);
    let mut text = ui.data_mut(|data| data.remove_temp::<String>(id)).or(current.clone()).unwrap_or_default();
    let field = ui.add(
        TextEdit::singleline(&mut text)
            .id(id.with("field"))
            .hint_text(hint)
            .desired_width(f32::INFINITY)
            .char_limit(1024),
    );
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
    }
    let typed = Some(text.trim().to_owned()).filter(|text| !text.is_empty());
    (field.lost_focus() && typed != current).then_some(typed)
}

/// Asks again before something that cannot be undone.
pub(crate) fn confirmed(button: &Response, answer: &str) -> bool {
    let asked = egui::Popup::menu(button).show(|ui| ui.button(RichText::new(answer).color(theme::WARNING)).clicked());
    asked.is_some_and(|asked| asked.inner)
}

/// A level from 0 to 1, with marks along it.
pub(crate) fn meter(
    ui: &mut Ui,
    level: Option<f32>,
    marks: impl IntoIterator<Item = f32>,
    colour: Color32,
) -> Response {
    let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), 14.0), Sense::hover());
    let x_of = |share: f32| area.left() + area.width() * share.clamp(0.0, 1.0);
    let bar = area.shrink2(vec2(0.0, 4.0));
    ui.painter().rect_filled(bar, 3.0, theme::WELL);
    ui.painter().rect_filled(bar.with_max_x(x_of(level.unwrap_or(0.0))), 3.0, colour);
    marks.into_iter().for_each(|mark| _ = ui.painter().vline(x_of(mark), area.y_range(), (1.0, theme::QUIET)));
    response
}

pub(crate) fn group(ui: &mut Ui, dials: &mut Params, name: &str) {
    params::in_group(name).for_each(|each| param(ui, dials, each));
}

pub(crate) fn param(ui: &mut Ui, dials: &mut Params, param: &'static Param) {
    let value = dials.get(param);
    let changed = match param.kind {
        Kind::Timbre => None,
        Kind::Switch => {
            let mut on = value > 0.0;
            ui.checkbox(&mut on, param.label).on_hover_text(param.help).changed().then_some(f32::from(u8::from(on)))
        }
        Kind::Choice(names) => {
            let labels: Vec<&str> = names.iter().map(|name| name.label).collect();
            let add = |ui: &mut Ui| pick(ui, param.id, labels[value as usize], &labels, ui.available_width());
            row(ui, param.label, param.help, add).map(|index| index as f32)
        }
        Kind::Linear | Kind::Logarithmic | Kind::Whole => {
            row(ui, param.label, param.help, |ui| slider(ui, param, value))
        }
    };
    if let Some(value) = changed {
        dials.set(param, value);
    }
}

fn slider(ui: &mut Ui, param: &Param, value: f32) -> Option<f32> {
    let scale = if param.unit == Unit::Percent { 100.0 } else { 1.0 };
    let mut shown = value * scale;
    let decimals = match shown.abs() {
        _ if param.kind == Kind::Whole || param.unit == Unit::Percent => 0,
        100.0.. => usize::from(param.max - param.min <= 100.0),
        10.0.. => 1,
        _ => 2,
    };
    ui.spacing_mut().slider_width = (ui.available_width() - VALUE_WIDTH - ui.spacing().item_spacing.x).max(30.0);
    ui.spacing_mut().interact_size.x = VALUE_WIDTH;
    ui.spacing_mut().button_padding.x = 2.0;
    let slider = egui::Slider::new(&mut shown, param.min * scale..=param.max * scale)
        .logarithmic(param.kind == Kind::Logarithmic)
        .clamping(egui::SliderClamping::Edits)
        .step_by(if param.kind == Kind::Whole { 1.0 } else { 0.0 })
        .custom_formatter(move |number, _| format!("{number:.decimals$}"))
        .suffix(unit_symbol(param.unit));
    let response = ui.add(slider).on_hover_text(format!("{}\nA right click puts it back.", param.help));
    let reset = response.contains_pointer() && ui.input(|input| input.pointer.secondary_released());
    if reset { Some(param.default) } else { response.changed().then_some(shown / scale) }
}
