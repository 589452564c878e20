//! The interface: one theme, a bar to move between screens, and the room that is left for the stage.

mod bar;
mod help;
pub(crate) mod lips;
mod notices;
pub(crate) mod paint;
mod panel;
mod sections;
pub(crate) mod theme;
pub(crate) mod widgets;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::window::{CursorOptions, PrimaryWindow};
use bevy_egui::egui::{self, LayerId, Ui, UiBuilder};
use bevy_egui::{EguiContext, EguiPrimaryContextPass, PrimaryEguiContext};
use uncoil_music::controls::Command;
use uncoil_music::params::stage;

pub(crate) use panel::{beside_stage, fill};
pub(crate) use widgets::unit_symbol;

use crate::app::{Dials, FrameStep, Launch, Ordered, Screen};
use crate::stopwatch;

/// The interface is designed at this size, and grows and shrinks with the window, though more slowly.
const DESIGN_SIZE: Vec2 = Vec2::new(1280.0, 720.0);

pub(crate) fn plugin(app: &mut App) {
    use UiStep::{Bar, Overlay, Screen, Stage};
    app.init_resource::<FreeArea>().init_resource::<Attention>();
    app.add_systems(Update, theme::install.in_set(FrameStep::React));
    app.configure_sets(EguiPrimaryContextPass, (Bar, Screen, Stage, Overlay).chain().run_if(is_themed));
    app.add_systems(
        EguiPrimaryContextPass,
        ((stopwatch::start, begin).chain().before(Bar), (end, stopwatch::stop).chain().after(Overlay)),
    );
    app.edit_schedule(EguiPrimaryContextPass, stopwatch::on_one_thread);
}

pub(crate) fn panels_plugin(app: &mut App) {
    let hidden = app.world().resource::<Launch>().no_panels;
    app.insert_resource(Panels { hidden }).add_systems(Update, hide_panels.in_set(FrameStep::React));
    app.add_plugins((bar::plugin, panel::plugin, notices::plugin, help::plugin));
}

#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UiStep {
    Bar,
    /// Each screen takes what it needs of the window.
    Screen,
    /// The stage's readouts fill the rest.
    Stage,
    Overlay,
}

#[derive(Resource)]
pub(crate) struct Panels {
    pub hidden: bool,
}

/// What no panel covers.
#[derive(Resource)]
pub(crate) struct FreeArea {
    pub points: egui::Rect,
    pixels_per_point: f32,
}

impl Default for FreeArea {
    fn default() -> Self {
        Self { points: egui::Rect::ZERO, pixels_per_point: 1.0 }
    }
}

impl FreeArea {
    pub(crate) fn in_pixels(&self) -> URect {
        let pixels = |at: egui::Pos2| (Vec2::new(at.x, at.y) * self.pixels_per_point).round().as_uvec2();
        let area = URect { min: pixels(self.points.min), max: pixels(self.points.max) };
        if self.points.size().min_elem() < 16.0 { URect::default() } else { area }
    }
}

/// What the interface is doing with the keyboard and the mouse, which the instrument then leaves alone.
#[derive(Resource, Default)]
pub(crate) struct Attention {
    pub typing: bool,
    pub on_widget: bool,
    pub pointer_on_interface: bool,
    /// A binding is being learnt, so every key and click is a control, apart from Esc.
    pub learning: bool,
}

/// The main window's egui, and the part of it that is still free.
#[derive(SystemParam)]
pub(crate) struct Surface<'w, 's> {
    contexts: Query<'w, 's, &'static mut EguiContext, With<PrimaryEguiContext>>,
    pub free: ResMut<'w, FreeArea>,
}

impl Surface<'_, '_> {
    pub(crate) fn context(&mut self) -> Option<egui::Context> {
        self.contexts.single_mut().ok().map(|mut context| context.get_mut().clone())
    }

    /// The free area, to put panels in. Give it back with [`Surface::release`].
    pub(crate) fn claim(&mut self, id: &str) -> Option<Ui> {
        let builder = UiBuilder::new().layer_id(LayerId::background()).max_rect(self.free.points);
        Some(Ui::new(self.context()?, egui::Id::new((id, "root")), builder))
    }

    pub(crate) fn release(&mut self, root: &Ui) {
        self.free.points = root.available_rect_before_wrap();
    }
}

fn is_themed(themed: Query<(), (With<PrimaryEguiContext>, With<theme::Themed>)>) -> bool {
    !themed.is_empty()
}

fn hide_panels(
    mut orders: MessageReader<Ordered>,
    (mut panels, mut screen): (ResMut<Panels>, ResMut<Screen>),
    mut cursor: Single<&mut CursorOptions, With<PrimaryWindow>>,
    mut moves: MessageReader<CursorMoved>,
    (time, mut idle_s): (Res<Time<Real>>, Local<f32>),
) {
    for _ in orders.read().filter(|order| order.0 == Command::HidePanels) {
        (panels.hidden, *screen) = (!panels.hidden, Screen::Stage);
    }
    *idle_s = if moves.read().count() > 0 { 0.0 } else { *idle_s + time.delta_secs() };
    let visible = !panels.hidden || *idle_s < 2.0;
    if cursor.visible != visible {
        cursor.visible = visible;
    }
}

fn begin(mut surface: Surface, window: Single<&Window, With<PrimaryWindow>>, dials: Res<Dials>) {
    let Some(context) = surface.context() else { return };
    *surface.free = FreeArea { points: context.viewport_rect(), pixels_per_point: context.pixels_per_point() };
    let size = window.size();
    let fit = (size.max_element() / DESIGN_SIZE.x).min(size.min_element() / DESIGN_SIZE.y);
    let zoom =
        (dials.get(stage::INTERFACE_SCALE) * fit.powf(if fit < 1.0 { 0.35 } else { 0.75 }) * 20.0).round() / 20.0;
    // Rescaling under a held pointer would move the very slider that is being dragged.
    if !context.input(|input| input.pointer.any_down()) {
        context.set_zoom_factor(zoom.clamp(0.4, 6.0));
    }
}

fn end(mut surface: Surface, mut attention: ResMut<Attention>) {
    let Some(context) = surface.context() else { return };
    let over = |at| {
        !surface.free.points.contains(at) || context.layer_id_at(at).is_some_and(|layer| layer != LayerId::background())
    };
    attention.pointer_on_interface = context.pointer_hover_pos().is_none_or(over) || context.egui_is_using_pointer();
    attention.typing = context.text_edit_focused();
    attention.on_widget = context.egui_wants_keyboard_input();
}
