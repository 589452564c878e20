//! The projector's window: the stage alone, on a monitor that may come and go.

use bevy::camera::RenderTarget;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;
use bevy::window::{CursorOptions, Monitor, PrimaryMonitor, WindowMode, WindowRef, WindowResolution};
use bevy_egui::EguiSchedule;

use crate::app::{FrameStep, Launch, Notices, Trouble};
use crate::stage;

pub(super) fn plugin(app: &mut App) {
    let wanted = app.world().resource::<Launch>().projector.clone();
    app.insert_resource(Projector { wanted, open: None, has_had_monitor: false });
    app.add_systems(Update, place_window.in_set(FrameStep::React));
}

/// The egui pass that draws the readouts on the projector.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProjectorPass;

#[derive(Component)]
pub(crate) struct ProjectorCamera;

#[derive(Resource)]
pub(crate) struct Projector {
    /// A monitor's number or part of its name, or empty for the first that is not the main one.
    pub wanted: Option<String>,
    open: Option<Open>,
    has_had_monitor: bool,
}

#[derive(Clone, Copy)]
struct Open {
    window: Entity,
    camera: Entity,
    place: Place,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Filling(Entity),
    /// An ordinary window, for rehearsing with no projector.
    Rehearsal,
}

pub(crate) fn monitor_label(monitor: &Monitor) -> String {
    monitor.name.clone().unwrap_or_else(|| format!("{}×{}", monitor.physical_width, monitor.physical_height))
}

/// Monitors are numbered from 1, left to right.
fn find(wanted: &str, mut monitors: Vec<(Entity, &Monitor, bool)>) -> Option<Entity> {
    monitors.sort_by_key(|(_, monitor, _)| monitor.physical_position.to_array());
    let found = match wanted.trim().parse::<usize>() {
        Ok(number) => monitors.get(number.saturating_sub(1)),
        // Where the system names no main monitor, as on Wayland, the leftmost is taken to be it.
        Err(_) if wanted.is_empty() && monitors.iter().all(|&(.., is_main)| !is_main) => monitors.get(1),
        Err(_) if wanted.is_empty() => monitors.iter().find(|&&(.., is_main)| !is_main),
        Err(_) => monitors
            .iter()
            .find(|(_, monitor, _)| monitor_label(monitor).to_lowercase().contains(&wanted.to_lowercase())),
    };
    found.map(|&(entity, ..)| entity)
}

fn place_window(
    mut commands: Commands,
    mut projector: ResMut<Projector>,
    monitors: Query<(Entity, &Monitor, Has<PrimaryMonitor>)>,
    windows: Query<(), With<Window>>,
    mut notices: ResMut<Notices>,
) {
    let found = projector.wanted.as_ref().and_then(|wanted| find(wanted, monitors.iter().collect()));
    projector.has_had_monitor = projector.wanted.is_some() && (projector.has_had_monitor || found.is_some());
    // With its cable pulled the window closes, since the system would move it over the controls.
    let (place, trouble) = match (found, projector.wanted.is_some(), projector.has_had_monitor) {
        (Some(monitor), ..) => (Some(Place::Filling(monitor)), None),
        (None, false, _) => (None, None),
        (None, true, true) => (None, Some("The projector is unplugged. Its picture comes back when it does.")),
        (None, true, false) => (
            Some(Place::Rehearsal),
            Some("The projector was not found, so its picture is in a window until it is plugged in."),
        ),
    };
    notices.set(Trouble::Projector, trouble.map(str::to_owned));

    if let Some(open) = projector.open {
        if Some(open.place) != place || !windows.contains(open.window) {
            [open.camera, open.window].into_iter().for_each(|entity| commands.entity(entity).try_despawn());
            projector.open = None;
        }
    } else if let Some(place) = place {
        let mut window = Window {
            title: "Uncoil projector".into(),
            focused: false,
            resolution: WindowResolution::new(960, 540),
            ..default()
        };
        if let Some((entity, monitor, _)) = found.and_then(|entity| monitors.get(entity).ok()) {
            window.mode = WindowMode::BorderlessFullscreen(MonitorSelection::Entity(entity));
            // For a bare X server, which has no window manager to make it full screen.
            window.position = WindowPosition::At(monitor.physical_position);
            window.resolution = WindowResolution::from(monitor.physical_size()).with_scale_factor_override(1.0);
        }
        let window = commands.spawn((window, CursorOptions { visible: false, ..default() })).id();
        let target = RenderTarget::Window(WindowRef::Entity(window));
        let camera = commands.spawn((stage::camera(), target, ProjectorCamera, EguiSchedule::new(ProjectorPass))).id();
        projector.open = Some(Open { window, camera, place });
    }
}

#[cfg(test)]
mod tests {
    use bevy::window::OnMonitor;

    use super::*;

    fn plug_in(app: &mut App, name: &str, left_px: i32) -> Entity {
        let monitor = Monitor {
            name: Some(name.into()),
            physical_width: 1920,
            physical_height: 1080,
            physical_position: IVec2::new(left_px, 0),
            refresh_rate_millihertz: None,
            scale_factor: 1.0,
            video_modes: Vec::new(),
        };
        app.world_mut().spawn(monitor).id()
    }

    fn modes_after_settling(app: &mut App) -> Vec<WindowMode> {
        (0..3).for_each(|_| app.update());
        let mut modes: Vec<_> =
            app.world_mut().query::<&Window>().iter(app.world()).map(|window| window.mode).collect();
        modes.sort_by_key(|mode| *mode != WindowMode::Windowed);
        modes
    }

    #[test]
    fn a_pulled_cable_closes_only_the_projector_which_comes_back_with_its_monitor() {
        let mut app = App::new();
        app.init_resource::<Notices>()
            .add_systems(Update, place_window)
            .add_observer(super::super::unlink_from_monitor);
        app.insert_resource(Projector { wanted: Some(String::new()), open: None, has_had_monitor: false });
        let filling = |monitor| WindowMode::BorderlessFullscreen(MonitorSelection::Entity(monitor));
        let laptop = plug_in(&mut app, "eDP-1", 0);
        app.world_mut().entity_mut(laptop).insert(PrimaryMonitor);
        let wall = plug_in(&mut app, "HDMI-1", 1920);
        // The main window has been dragged onto the projector too, so Bevy would despawn it with that monitor.
        app.world_mut().spawn((Window::default(), OnMonitor(wall)));
        assert_eq!(modes_after_settling(&mut app), [WindowMode::Windowed, filling(wall)]);

        app.world_mut().despawn(wall);
        assert_eq!(modes_after_settling(&mut app), [WindowMode::Windowed]);
        assert!(app.world().resource::<Notices>().trouble(Trouble::Projector).is_some());

        let wall = plug_in(&mut app, "HDMI-1", 1920);
        assert_eq!(modes_after_settling(&mut app), [WindowMode::Windowed, filling(wall)]);
    }
}
