//! The controls screen: bind anything to anything, by pressing or moving it.

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_egui::egui::{self, Button, DragValue, RichText, Ui};
use uncoil_music::controls::{Action, Binding, Layout, Source};

use super::Bindings;
use crate::app::{Notices, Screen};
use crate::settings::Settings;
use crate::ui::{Attention, Surface, UiStep, theme, widgets};

const SEARCH_HINT: &str = "Find an action or a parameter";

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Editor>();
    app.add_systems(
        EguiPrimaryContextPass,
        (show.run_if(resource_equals(Screen::Controls)), learn).chain().in_set(UiStep::Screen),
    );
}

#[derive(Resource, Default)]
struct Editor {
    search: String,
    all_params: bool,
    /// A face is never quite still, so it is learnt from only when asked.
    learns_face: bool,
    new_name: String,
    learning: Option<Action>,
    /// The layout has been changed, and is saved when the pointer lets go.
    unsaved: bool,
}

fn show(
    mut surface: Surface,
    mut editor: ResMut<Editor>,
    mut bindings: ResMut<Bindings>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
) {
    let Some(mut root) = surface.claim("controls") else { return };
    let mut layout = bindings.layout.clone();
    // The stage stays in view where there is room, so that a new binding can be tried at once.
    let width = root.available_width();
    let panel = egui::Panel::left("controls").resizable(false).exact_size(if width > 1100.0 { 680.0 } else { width });
    panel.frame(theme::panel_frame()).show(&mut root, |ui| {
        layouts_row(ui, &mut editor, &mut bindings, &mut layout, &mut settings, &mut notices);
        held_row(ui, &bindings);
        ui.horizontal_wrapped(|ui| {
            ui.add(egui::TextEdit::singleline(&mut editor.search).hint_text(SEARCH_HINT).desired_width(240.0));
            ui.checkbox(&mut editor.all_params, "Every parameter")
                .on_hover_text("Lists the parameters that nothing is bound to, as well.");
            ui.checkbox(&mut editor.learns_face, "Bind to my face")
                .on_hover_text("Bind then also watches for a nod, a turn, a tilt, a smile or raised eyebrows.");
        });
        for conflict in layout.conflicts() {
            let [one, other] = conflict.actions.map(|action| title_of(&action));
            ui.colored_label(theme::WARNING, format!("⚠ {} is bound to both {one} and {other}.", conflict.source));
        }
        ui.separator();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| actions(ui, &mut editor, &bindings, &mut layout));
    });
    if layout != bindings.layout {
        editor.unsaved |= layout.name == bindings.layout.name;
        bindings.play_with(layout);
    }
    surface.release(&root);
}

fn layouts_row(
    ui: &mut Ui,
    editor: &mut Editor,
    bindings: &mut Bindings,
    layout: &mut Layout,
    settings: &mut Settings,
    notices: &mut Notices,
) {
    ui.horizontal_wrapped(|ui| {
        ui.label("Layout");
        let names: Vec<&str> = bindings.layouts.all().iter().map(|layout| layout.name.as_str()).collect();
        let mut turn_to = widgets::pick(ui, "layout", &layout.name, &names, 160.0).map(|index| names[index].to_owned());
        let remove = ui.add_enabled(bindings.layouts.is_saved(&layout.name), Button::new("Reset"));
        if widgets::confirmed(
            &remove.on_hover_text("Puts a shipped layout back as it came, or deletes one of your own."),
            "Lose my changes",
        ) {
            notices.warn_each(bindings.layouts.delete(&layout.name).err());
            turn_to = Some(layout.name.clone());
        }
        if let Some(name) = widgets::name_field(ui, &mut editor.new_name, "New layout's name", "Save as") {
            let saved = bindings.layouts.save(&Layout { name: name.clone(), bindings: layout.bindings.clone() });
            turn_to = saved.map_err(|fault| notices.warn(fault)).ok().map(|()| name);
        }
        if let Some(name) = turn_to {
            *layout = bindings.layouts.find(&name).or(bindings.layouts.all().first()).cloned().unwrap_or_default();
            settings.chosen.layout = Some(layout.name.clone());
            bindings.play_with(layout.clone());
        }
    });
}

fn held_row(ui: &mut Ui, bindings: &Bindings) {
    let held: Vec<String> = bindings.router.held_sources().iter().take(12).map(Source::to_string).collect();
    ui.horizontal(|ui| {
        ui.label("Held now");
        let text = if held.is_empty() {
            RichText::new("nothing").weak()
        } else {
            RichText::new(held.join("  +  ")).color(theme::PLAYER)
        };
        ui.add(egui::Label::new(text).truncate());
    });
}

fn title_of(action: &Action) -> String {
    match action {
        Action::Param(param) => format!("{}: {}", widgets::capitalised(param.group()), param.label),
        _ => action.label().to_owned(),
    }
}

fn actions(ui: &mut Ui, editor: &mut Editor, bindings: &Bindings, layout: &mut Layout) {
    // The hundred parameters that nothing is bound to wait behind a search.
    let search = editor.search.trim().to_lowercase();
    for action in Action::all() {
        let title = title_of(&action);
        let is_bound = layout.bindings.iter().any(|binding| binding.action == action);
        let is_listed = is_bound || editor.all_params || !matches!(action, Action::Param(_));
        if if search.is_empty() { !is_listed } else { !title.to_lowercase().contains(&search) } {
            continue;
        }
        ui.push_id(action.id(), |ui| {
            ui.horizontal(|ui| {
                let name = widgets::fixed_label(ui, &title, 170.0);
                if let Action::Param(param) = action {
                    name.on_hover_text(param.help);
                }
                if ui.button("Bind").on_hover_text("Then press or move the control that should do this.").clicked() {
                    editor.learning = Some(action);
                    bindings.router.start_learning();
                    ui.memory_mut(|memory| memory.stop_text_input());
                }
                ui.horizontal_wrapped(|ui| {
                    layout.bindings.retain_mut(|binding| {
                        binding.action != action || chip(ui, binding, bindings.router.value_of(&binding.source))
                    });
                });
            });
        });
    }
}

/// One binding, lit while it is held. It opens on its range and curve. `false` if it is to be removed.
fn chip(ui: &mut Ui, binding: &mut Binding, value: f32) -> bool {
    let is_held = (value - binding.source.rest()).abs() > 0.1;
    let button =
        ui.add(Button::new(binding.source.to_string()).selected(is_held)).on_hover_text("Click to shape or remove it.");
    if !binding.source.is_button() {
        let level = button.rect.with_min_y(button.rect.bottom() - 2.0).shrink2(egui::vec2(3.0, 0.0));
        ui.painter().rect_filled(
            level.with_max_x(level.left() + level.width() * binding.shape(value)),
            0.0,
            theme::PLAYER,
        );
    }
    let mut keep = true;
    egui::Popup::from_toggle_button_response(&button)
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| {
            egui::Grid::new("shape").show(ui, |ui| {
                range_row(ui, "Its travel", "The part of the control's travel that is used.", &mut binding.input);
                range_row(ui, "Gives", "What the two ends of that travel give.", &mut binding.output);
                ui.label("Curve").on_hover_text("Bends the response, for finer control at one end.");
                ui.add(egui::Slider::new(&mut binding.curve, -1.0..=1.0).max_decimals(2));
                ui.end_row();
            });
            ui.checkbox(&mut binding.invert, "Invert");
            response_plot(ui, binding, value);
            keep = !ui.button("Remove").clicked();
        });
    keep
}

fn range_row(ui: &mut Ui, label: &str, help: &str, range: &mut [f32; 2]) {
    ui.label(label).on_hover_text(help);
    ui.horizontal(|ui| {
        range.iter_mut().for_each(|end| drop(ui.add(DragValue::new(end).range(0.0..=1.0).speed(0.005).max_decimals(2))))
    });
    ui.end_row();
}

fn response_plot(ui: &mut Ui, binding: &Binding, value: f32) {
    let (plot, _) = ui.allocate_exact_size(egui::vec2(220.0, 90.0), egui::Sense::hover());
    let at = |travel: f32| plot.shrink(5.0).lerp_inside(egui::vec2(travel, 1.0 - binding.shape(travel)));
    ui.painter().rect_filled(plot, 4.0, theme::WELL);
    ui.painter().line((0..=48).map(|step| at(step as f32 / 48.0)).collect(), (1.5, theme::BRASS));
    ui.painter().circle_filled(at(value), 4.0, theme::PLAYER);
}

/// Waits for "press or move it now", and saves the layout once an edit is over.
fn learn(
    mut surface: Surface,
    (mut editor, mut bindings): (ResMut<Editor>, ResMut<Bindings>),
    (mut attention, mut notices): (ResMut<Attention>, ResMut<Notices>),
    screen: Res<Screen>,
) {
    let Some(context) = surface.context() else { return };
    if let Some(action) = editor.learning {
        let mut is_over = *screen != Screen::Controls || context.input(|input| input.key_pressed(egui::Key::Escape));
        egui::Modal::new("learning".into()).frame(theme::card_frame()).show(&context, |ui| {
            ui.set_width(340.0);
            ui.heading(title_of(&action));
            let face = if editor.learns_face { "your head, smile or eyebrows, " } else { "" };
            ui.label(format!("Press or move it now: {face}a key, the mouse, a pad, or a MIDI or OSC control."));
            // A button would be no use: moving the mouse to it would bind the mouse.
            ui.weak("Esc cancels.");
        });
        let learned = bindings.router.learned().filter(|_| !is_over);
        if matches!(learned, Some(Source::Face(_))) && !editor.learns_face {
            bindings.router.stop_learning();
            bindings.router.start_learning();
        } else if let Some(source) = learned {
            let mut layout = bindings.layout.clone();
            layout.bindings.retain(|binding| binding.source != source || binding.action != action);
            layout.bindings.push(Binding::toward(source.clone(), action, bindings.router.value_of(&source)));
            bindings.play_with(layout);
            (editor.unsaved, is_over) = (true, true);
        }
        if is_over {
            editor.learning = None;
            bindings.router.stop_learning();
        }
    }
    attention.learning = editor.learning.is_some();
    if editor.unsaved && !context.input(|input| input.pointer.any_down()) {
        editor.unsaved = false;
        let layout = bindings.layout.clone();
        notices.warn_each(bindings.layouts.save(&layout).err());
    }
}
