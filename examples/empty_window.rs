//! The peer that the stage's frame rate is measured beside: Bevy and egui at 960×540, drawing one empty panel.
//! It prints its median frame rate after eight seconds.

use bevy::prelude::*;
use bevy::window::WindowResolution;
use bevy::winit::WinitSettings;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};

fn main() {
    let window = Window { resolution: WindowResolution::new(960, 540).with_scale_factor_override(1.0), ..default() };
    App::new()
        .add_plugins((
            DefaultPlugins.set(WindowPlugin { primary_window: Some(window), ..default() }),
            EguiPlugin::default(),
        ))
        .insert_resource(WinitSettings::continuous())
        // Without multisampling, as the stage's camera is, so that the peer is as quick as it can be.
        .add_systems(Startup, |mut commands: Commands| _ = commands.spawn((Camera2d, Msaa::Off)))
        .add_systems(EguiPrimaryContextPass, draw)
        .add_systems(Update, count)
        .run();
}

fn draw(mut contexts: EguiContexts) -> Result {
    egui::Window::new("Empty").show(contexts.ctx_mut()?, |_| {});
    Ok(())
}

fn count(time: Res<Time<Real>>, mut frames_s: Local<Vec<f32>>, mut exit: MessageWriter<AppExit>) {
    frames_s.push(time.delta_secs());
    if time.elapsed_secs() > 8.0 {
        frames_s.sort_by(f32::total_cmp);
        println!("frames_per_s={:.3}", frames_s[frames_s.len() / 2].recip());
        exit.write(AppExit::Success);
    }
}
