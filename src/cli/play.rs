//! The flags of `uncoil play`. They hold for one run, and are not saved.

use std::path::PathBuf;

use clap::Args;
use uncoil_music::params::player::BreathSource;
use uncoil_music::params::stage::{Quality, View};

use super::SoundArgs;
use super::values::{choice, number_in, size};
use crate::app::Screen;

#[derive(Args, Clone)]
pub(crate) struct PlayArgs {
    /// A camera, by part of its name
    #[arg(long, value_name = "NAME|none", help_heading = "Devices")]
    pub camera: Option<String>,
    /// A video or photo in place of the camera. It loops at its own speed
    #[arg(long, value_name = "FILE", conflicts_with = "camera", help_heading = "Devices")]
    pub video: Option<PathBuf>,
    /// A microphone, by part of its name
    #[arg(long, value_name = "NAME|none", help_heading = "Devices")]
    pub mic: Option<String>,
    /// A sound output, by part of its name
    #[arg(long, value_name = "NAME|none", help_heading = "Devices")]
    pub output: Option<String>,

    /// What starts and ends a note. The breath key always works as well
    #[arg(long, value_name = "SOURCE", value_parser = choice::<BreathSource>(), ignore_case = true, help_heading = "Playing")]
    pub breath: Option<BreathSource>,
    /// Read the fingers as valves
    #[arg(long, help_heading = "Playing")]
    pub hands: bool,
    /// Whose calibration to play with. A new name makes a new profile
    #[arg(long, value_name = "NAME", help_heading = "Playing")]
    pub profile: Option<String>,
    /// A layout of controls
    #[arg(long, value_name = "NAME", help_heading = "Playing")]
    pub layout: Option<String>,
    /// Start at the top of a set list
    #[arg(long, value_name = "NAME", help_heading = "Playing")]
    pub set_list: Option<String>,
    /// An impulse response to use as the room
    #[arg(long, value_name = "FILE", help_heading = "Playing")]
    pub room: Option<PathBuf>,
    /// A built-in performance plays itself
    #[arg(long, help_heading = "Playing")]
    pub demo: bool,
    /// A take to play, a song to learn, or a sound or a project for the lab
    #[arg(long, value_name = "FILE", conflicts_with = "demo", help_heading = "Playing")]
    pub open: Option<PathBuf>,

    /// Where to start [default: stage, or where --open belongs]
    #[arg(long, value_enum, ignore_case = true, help_heading = "Picture")]
    pub screen: Option<Screen>,
    /// The window's size in pixels
    #[arg(long, value_name = "WxH", value_parser = size, help_heading = "Picture")]
    pub size: Option<[u32; 2]>,
    #[arg(long, help_heading = "Picture")]
    pub fullscreen: bool,
    /// Also show the stage on a monitor, by number or part of its name [default: the first other one]
    #[arg(long, value_name = "MONITOR", num_args = 0..=1, default_missing_value = "", help_heading = "Picture")]
    pub projector: Option<String>,
    #[arg(long, value_name = "NAME", help_heading = "Picture")]
    pub look: Option<String>,
    #[arg(long, value_parser = choice::<View>(), ignore_case = true, help_heading = "Picture")]
    pub view: Option<View>,
    #[arg(long, value_parser = choice::<Quality>(), ignore_case = true, help_heading = "Picture")]
    pub quality: Option<Quality>,
    /// Start with the panels hidden; H brings them back
    #[arg(long, help_heading = "Picture")]
    pub no_panels: bool,
    /// Run unattended, for visitors, with the owner's settings [default: kiosk.toml, which the first run writes]
    #[arg(long, value_name = "FILE", help_heading = "Picture", conflicts_with_all = [
        "demo", "open", "screen", "projector", "profile", "set_list", "record", "broadcast", "listen",
    ])]
    pub kiosk: Option<Option<PathBuf>>,
    /// Run everything but the window
    #[arg(long, conflicts_with_all = ["screenshot", "projector", "fullscreen"], help_heading = "Picture")]
    pub no_window: bool,

    /// Record a take from the start
    #[arg(long, value_name = "OUT.take", help_heading = "Rig")]
    pub record: Option<PathBuf>,
    /// A MIDI input, by part of its name
    #[arg(long, value_name = "NAME|virtual|none", help_heading = "Rig")]
    pub midi_in: Option<String>,
    /// A MIDI output, by part of its name
    #[arg(long, value_name = "NAME|virtual|none", help_heading = "Rig")]
    pub midi_out: Option<String>,
    /// Listen for OSC on this UDP port of this computer
    #[arg(long, value_name = "PORT", value_parser = clap::value_parser!(u16).range(1..), help_heading = "Rig")]
    pub osc_in: Option<u16>,
    /// Send OSC here
    #[arg(long, value_name = "HOST:PORT", help_heading = "Rig")]
    pub osc_out: Option<String>,
    /// Send my gestures to whoever listens in the gallery
    #[arg(long, help_heading = "Gallery")]
    pub broadcast: bool,
    /// Hear a player who is broadcasting
    #[arg(long, value_name = "PLAYER", conflicts_with_all = ["demo", "open"], help_heading = "Gallery")]
    pub listen: Option<String>,

    /// Quit this long after the instrument is ready
    #[arg(long, value_name = "SECONDS", value_parser = number_in(0.0, 1e8), allow_negative_numbers = true, help_heading = "Scripts")]
    pub exit_after: Option<f32>,
    /// Save a picture of the window just before the exit
    #[arg(long, value_name = "OUT.png", help_heading = "Scripts")]
    pub screenshot: Option<PathBuf>,
    /// Print the figures of the diagnostics overlay at the exit
    #[arg(long, help_heading = "Scripts")]
    pub stats: bool,

    #[command(flatten)]
    pub server: ServerArgs,
    #[command(flatten)]
    pub sound: SoundArgs,
}

impl PlayArgs {
    pub(crate) fn is_kiosk(&self) -> bool {
        self.kiosk.is_some()
    }
}

#[derive(Args, Clone, Default)]
pub(crate) struct ServerArgs {
    /// A shared gallery, in place of the local folder. UNCOIL_GALLERY_PASSWORD gives the password
    #[arg(long, value_name = "nats://[USER[:PASSWORD]@]HOST", global = true, help_heading = "Gallery")]
    pub server: Option<String>,
    /// A NATS credentials file
    #[arg(long, value_name = "FILE", global = true, help_heading = "Gallery")]
    pub creds: Option<PathBuf>,
    /// The certificate of the authority that signed the server's
    #[arg(long, value_name = "FILE", global = true, help_heading = "Gallery")]
    pub tls_ca: Option<PathBuf>,
}
