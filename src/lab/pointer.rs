//! What the mouse does on the charts: moving the view, selecting, dragging curves and tracing.

use bevy_egui::egui::{self, CursorIcon, MouseWheelUnit, Painter, PointerButton, Pos2, Rect, Response, StrokeKind, Ui};
use uncoil_sound::lab::{self, Curve, Partial};

use super::Tool;
use super::bench::Bench;
use super::chart::{Chart, View};
use super::task::{Derived, Progress};
use super::{curves, raster};
use crate::ui::theme;

/// A notch of the wheel pans by this share of the view, or zooms by this factor.
const NOTCH_PAN: f32 = 0.1;
const NOTCH_ZOOM: f32 = 0.8;
const POINTS_A_NOTCH: f32 = 40.0;
/// A level is looked for under the pointer in only so many of the selected partials.
pub(super) const MOST_CURVES: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Grip {
    Handle(usize),
    /// The whole curve of this partial, and of all that are selected with it.
    Partial(usize),
    Nothing,
}

#[derive(Clone, Copy)]
struct Drag {
    grip: Grip,
    from: Pos2,
    last: Pos2,
}

/// A tool, and the time and the frequency that it starts from.
type Trace = (Tool, f64, f32);

#[derive(Default)]
pub(super) struct Pointer {
    drag: Option<Drag>,
    preview: Derived<Trace, Partial>,
    /// A click that is waiting for its trace.
    clicked: Option<Trace>,
}

/// Over the frequency axis, or with Ctrl or Alt, it is frequency that moves.
pub(super) fn navigate(ui: &Ui, bench: &mut Bench, chart: &Chart, area: Rect) {
    let Some(at) = ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(area)) else { return };
    let (whole, view) = (View::whole(bench.project()), &mut bench.view);
    let across = ((at.x - chart.rect.left()) / chart.rect.width()).clamp(0.0, 1.0);
    let up = ((chart.rect.bottom() - at.y) / chart.rect.height()).clamp(0.0, 1.0);
    let on_axis = !chart.rect.x_range().contains(at.x);
    ui.input(|input| {
        for event in &input.events {
            let &egui::Event::MouseWheel { unit, delta, modifiers, .. } = event else { continue };
            let notches = (delta.x + delta.y) / if unit == MouseWheelUnit::Point { POINTS_A_NOTCH } else { 1.0 };
            match (modifiers.shift || modifiers.command, on_axis || modifiers.command || modifiers.alt) {
                (true, true) => view.move_up(NOTCH_ZOOM.powf(notches), up, 0.0, &whole),
                (true, false) => view.move_across(NOTCH_ZOOM.powf(notches), across, 0.0, &whole),
                (false, true) => view.move_up(1.0, 0.0, NOTCH_PAN * notches, &whole),
                (false, false) => view.move_across(1.0, 0.0, -NOTCH_PAN * notches, &whole),
            }
        }
        if input.pointer.middle_down() || input.pointer.secondary_down() {
            view.move_across(1.0, 0.0, -input.pointer.delta().x / chart.rect.width(), &whole);
            view.move_up(1.0, 0.0, input.pointer.delta().y / chart.rect.height(), &whole);
        }
    });
}

fn grip_at(bench: &Bench, chart: &Chart, curve: Curve, at: Pos2) -> Grip {
    let (partials, selection) = (&bench.project().partials, bench.editor.selection());
    if let [only] = selection
        && let Some(index) = curves::handle_at(chart, &partials[*only], curve, at)
    {
        return Grip::Handle(index);
    }
    let nearest = |indices: &mut dyn Iterator<Item = usize>| {
        let distances =
            indices.filter_map(|index| Some((index, curves::distance(chart, &partials[index], curve, at)?)));
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Grip::Nothing, |(index, _)| Grip::Partial(index))
    };
    match curve {
        Curve::Frequency => nearest(&mut (0..partials.len())),
        Curve::Amplitude => nearest(&mut selection.iter().copied().take(MOST_CURVES)),
    }
}

/// Selects and drags on one of the two charts, and gives the handle that is under the pointer or held.
pub(super) fn edit(
    response: &Response,
    painter: &Painter,
    bench: &mut Bench,
    chart: &Chart,
    curve: Curve,
) -> Option<usize> {
    let (origin, adds) =
        response.ctx.input(|input| (input.pointer.press_origin(), input.modifiers.shift || input.modifiers.command));
    let at = response.interact_pointer_pos().or(response.hover_pos())?;
    if response.drag_started_by(PointerButton::Primary) {
        let from = origin.unwrap_or(at);
        let grip = grip_at(bench, chart, curve, from);
        if let Grip::Partial(index) = grip
            && !bench.editor.selection().contains(&index)
        {
            bench.editor.select([index]);
        }
        bench.pointer.drag = Some(Drag { grip, from, last: from });
    }
    let is_dropped = response.drag_stopped_by(PointerButton::Primary);
    let drag = bench.pointer.drag.filter(|_| response.dragged_by(PointerButton::Primary) || is_dropped);
    let grip = drag.map_or_else(|| grip_at(bench, chart, curve, at), |drag| drag.grip);
    if let Some(drag) = drag {
        bench.pointer.drag = (!is_dropped).then_some(Drag { last: at, ..drag });
        match grip {
            Grip::Nothing if curve == Curve::Frequency => {
                band(painter, bench, chart, Rect::from_two_pos(drag.from, at), is_dropped.then_some(adds))
            }
            _ if at.y != drag.last.y => pull(bench, grip, curve, chart.value(at.y) / chart.value(drag.last.y)),
            _ => {}
        }
    } else if response.clicked() {
        click(bench, grip, curve, adds, chart.time_s(at.x));
    }
    match grip {
        Grip::Handle(index) => {
            response.ctx.set_cursor_icon(CursorIcon::ResizeVertical);
            return Some(index);
        }
        Grip::Partial(index) if drag.is_none() && !bench.editor.selection().contains(&index) => {
            let partial = &bench.project().partials[index];
            curves::draw_line(painter, curves::line(chart, partial, curve), raster::colour_of(partial));
        }
        Grip::Partial(_) => response.ctx.set_cursor_icon(CursorIcon::ResizeVertical),
        Grip::Nothing => {}
    }
    None
}

fn pull(bench: &mut Bench, grip: Grip, curve: Curve, factor: f32) {
    let name = if curve == Curve::Frequency { "Drag frequency" } else { "Drag amplitude" };
    match grip {
        Grip::Handle(index) => {
            bench.editor.change_selected(name, |partial| curves::move_handle(partial, curve, index, factor))
        }
        Grip::Partial(_) => bench.editor.change_selected(name, |partial| partial.scale(curve, factor)),
        Grip::Nothing => {}
    }
}

/// `ending` is there once the button is up, and says whether the band adds to the selection.
fn band(painter: &Painter, bench: &mut Bench, chart: &Chart, band: Rect, ending: Option<bool>) {
    painter.rect(band, 0.0, theme::PLAYER.gamma_multiply(0.1), (1.0, theme::PLAYER), StrokeKind::Inside);
    if let Some(adds) = ending {
        let crossing =
            bench.project().partials.iter().enumerate().filter(|(_, partial)| curves::crosses(chart, partial, band));
        let kept = bench.editor.selection().iter().copied().filter(|_| adds);
        let selection: Vec<usize> = crossing.map(|(index, _)| index).chain(kept).collect();
        bench.editor.select(selection);
    }
}

fn click(bench: &mut Bench, grip: Grip, curve: Curve, adds: bool, time_s: f64) {
    let mut selection = bench.editor.selection().to_vec();
    match grip {
        Grip::Partial(index) if adds && selection.contains(&index) => selection.retain(|&other| other != index),
        Grip::Partial(index) if adds => selection.push(index),
        Grip::Partial(index) => selection = vec![index],
        Grip::Nothing if !adds => {
            bench.playhead_s = time_s;
            selection.retain(|_| curve == Curve::Amplitude);
        }
        _ => {}
    }
    bench.editor.select(selection);
}

/// Previews what Explore or Contour finds from the pointer, and adds it on a click. Says if there is nothing to find.
pub(super) fn trace(
    response: &Response,
    painter: &Painter,
    bench: &mut Bench,
    chart: &Chart,
    tool: Tool,
) -> Option<&'static str> {
    let Some(sound) = &bench.original else { return Some("tracing needs the original sound") };
    let hovered = response.hover_pos().map(|at| (tool, chart.time_s(at.x), chart.value(at.y)));
    let Pointer { preview, clicked, .. } = &mut bench.pointer;
    *clicked = clicked.or(hovered.filter(|_| response.clicked()));
    let (tool, time_s, hz) = clicked.or(hovered)?;
    let is_fresh = preview.follow((tool, time_s, hz), || {
        let (sound, settings) = (sound.clone(), bench.editor.project().settings);
        let follow = if tool == Tool::Explore { lab::explore } else { lab::contour };
        move |_: &Progress| follow(&sound, &settings, time_s, hz)
    });
    let commits = clicked.take_if(|_| is_fresh).is_some();
    let Some(partial) = preview.value() else { return is_fresh.then_some("nothing to follow here") };
    response.ctx.set_cursor_icon(CursorIcon::Crosshair);
    curves::draw_dashed(painter, curves::line(chart, partial, Curve::Frequency));
    // A double click would otherwise add it twice, and double its level.
    if commits && bench.editor.project().partials.last() != Some(partial) {
        bench.editor.add(if tool == Tool::Explore { "Explore" } else { "Contour" }, partial.clone());
    }
    None
}
