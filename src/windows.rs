//! The main window, and the care that keeps it open whatever the monitors do.

mod projector;

use std::panic::{self, AssertUnwindSafe};

use bevy::app::TerminalCtrlCHandlerPlugin;
use bevy::asset::AssetEventSystems;
use bevy::prelude::*;
use bevy::render::error_handler::{ErrorType, RenderErrorHandler, RenderErrorPolicy};
use bevy::window::{
    ExitCondition, OnMonitor, PrimaryWindow, WindowCloseRequested, WindowLevel, WindowMode, WindowResolution,
};
use bevy::winit::WinitSettings;
use bevy_egui::{EguiGlobalSettings, EguiPlugin, EguiPostUpdateSet, PrimaryEguiContext};
use uncoil_music::controls::Command;

pub(crate) use projector::{Projector, ProjectorCamera, ProjectorPass, monitor_label};

use crate::app::{Errands, FrameStep, Launch, Notices, Ordered, quiet_log};
use crate::cli::PlayArgs;
use crate::{Failure, stage};

const NO_DISPLAY: &str = "there is no display to open a window on; run it from a desktop, or add --no-window";
const NO_GPU: &str =
    "no graphics driver was found; install one (mesa-vulkan-drivers on Debian and Ubuntu), or add --no-window";
const FULL_SCREEN: WindowMode = WindowMode::BorderlessFullscreen(MonitorSelection::Current);

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((EguiPlugin::default(), projector::plugin));
    app.world_mut().resource_mut::<EguiGlobalSettings>().auto_create_primary_context = false;
    // Otherwise a glyph that is new to the font atlas may be missing from its first frame.
    app.configure_sets(PostUpdate, EguiPostUpdateSet::PostProcessOutput.before(AssetEventSystems));
    // The picture is for an audience too, so it keeps its pace when another program has the focus.
    app.insert_resource(WinitSettings::continuous()).insert_resource(ClearColor(Color::NONE));
    app.insert_resource(RenderErrorHandler(|error, world, _| {
        if error.ty != ErrorType::DeviceLost {
            return RenderErrorPolicy::Ignore;
        }
        if world.resource::<Launch>().is_kiosk() {
            crate::say("The graphics driver has stopped, so the kiosk quits, for its service to start it again.");
            world.write_message(AppExit::error());
        } else {
            let warning = "The graphics driver has stopped. The sound goes on; restart Uncoil for the picture.";
            world.resource_mut::<Notices>().warn(warning);
        }
        RenderErrorPolicy::StopRendering
    }));
    app.add_observer(unlink_from_monitor);
    app.add_systems(Startup, (spawn_camera, stay_awake));
    app.add_systems(Update, (toggle_full_screen, quit_on_close).in_set(FrameStep::React));
}

/// Adds Bevy's windowed plugins. They panic where there is no display or no driver, which is turned into one line.
pub(crate) fn open(app: &mut App, args: &PlayArgs) -> Result<(), Failure> {
    let resolution = match args.size {
        Some([width, height]) => WindowResolution::new(width, height).with_scale_factor_override(1.0),
        None => WindowResolution::new(1280, 720),
    };
    let mode = if args.fullscreen {
        WindowMode::BorderlessFullscreen(MonitorSelection::Primary)
    } else {
        WindowMode::Windowed
    };
    let window_level = if args.is_kiosk() && args.fullscreen { WindowLevel::AlwaysOnTop } else { WindowLevel::Normal };
    let window =
        Window { title: "Uncoil".into(), name: Some("uncoil".into()), resolution, mode, window_level, ..default() };
    let plugins = DefaultPlugins.build().disable::<TerminalCtrlCHandlerPlugin>().set(quiet_log()).set(WindowPlugin {
        primary_window: Some(window),
        exit_condition: ExitCondition::DontExit,
        close_when_requested: false,
        ..default()
    });
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let added = panic::catch_unwind(AssertUnwindSafe(|| _ = app.add_plugins(plugins)));
    panic::set_hook(usual_hook);
    added.map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        match cause {
            _ if cause.contains("event loop") => NO_DISPLAY.into(),
            _ if cause.contains("GPU") => NO_GPU.into(),
            _ => format!("the window could not be opened ({cause}); run scripts/play to install what it needs, or add --no-window").into(),
        }
    })
}

fn spawn_camera(mut commands: Commands) {
    commands.spawn((stage::camera(), PrimaryEguiContext));
}

/// Bevy despawns a monitor's windows with it, which a pulled cable or a sleeping display would turn into a quit.
fn unlink_from_monitor(linked: On<Insert, OnMonitor>, mut commands: Commands) {
    commands.entity(linked.entity).try_remove::<OnMonitor>();
}

/// A player touches no key for minutes on end. Windows ties the request to a thread, so one stays to hold it.
fn stay_awake(errands: Res<Errands>) {
    let hold = || {
        let request = keepawake::Builder::default().display(true).reason("Playing").app_name("Uncoil").create();
        while request.is_ok() {
            std::thread::park();
        }
        request.err().map(|error| error.to_string())
    };
    errands.run(hold, |_, refusal| warn!("the display may sleep: {refusal:?}"));
}

fn toggle_full_screen(mut orders: MessageReader<Ordered>, mut window: Single<&mut Window, With<PrimaryWindow>>) {
    for _ in orders.read().filter(|order| order.0 == Command::FullScreen) {
        window.mode = if window.mode == WindowMode::Windowed { FULL_SCREEN } else { WindowMode::Windowed };
    }
}

fn quit_on_close(
    mut requests: MessageReader<WindowCloseRequested>,
    main: Query<(), With<PrimaryWindow>>,
    (mut projector, launch): (ResMut<Projector>, Res<Launch>),
    mut exit: MessageWriter<AppExit>,
) {
    for request in requests.read().filter(|_| !launch.is_kiosk()) {
        if main.contains(request.window) {
            exit.write(AppExit::Success);
        } else {
            projector.wanted = None;
        }
    }
    if main.is_empty() {
        // A kiosk's service starts it again after a failure.
        exit.write(if launch.is_kiosk() { AppExit::error() } else { AppExit::Success });
    }
}
