//! The command line. Scripts depend on these names and defaults.

mod analyze;
mod play;
mod sound;
mod values;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand};
use uncoil_devices::gallery::TakeId;
use uncoil_music::params::effects::Effect;
use uncoil_music::params::player::BreathSource;
use uncoil_music::take::{Place, Region};
use uncoil_music::{Instrument, Valves};

pub(crate) use analyze::AnalyzeArgs;
pub(crate) use play::{PlayArgs, ServerArgs};
pub(crate) use sound::SoundArgs;
pub(crate) use values::{Setting, setting as parse_setting};
use values::{choice, number_in, rate_hz};

use crate::Failure;

#[derive(Parser)]
#[command(name = "uncoil", version, about, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    play: PlayArgs,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Play the instrument (the default)
    Play(Box<PlayArgs>),
    /// List cameras, microphones, outputs, MIDI ports and pads
    Devices,
    /// Try each device and the inference runtime, and say how to mend what fails
    Doctor,
    /// List every parameter, with its range and default
    Params,
    /// List the presets
    Presets,
    /// Track the lips in a video or photo, a row a frame
    Track(TrackArgs),
    /// Run the breath gate over an audio file
    Breath(BreathArgs),
    /// Render one note
    Tone(ToneArgs),
    /// Play a filmed performance offline, to audio or to a take
    Perform(PerformArgs),
    /// Render a take to .wav .flac .mp3 .m4a .mid .json or .take, or a lab project to audio, .sdif or .cpp
    Render(RenderArgs),
    /// Take a sound apart into partials, as a lab project
    Analyze(AnalyzeArgs),
    /// Run the effects over an audio file
    Effects(EffectsArgs),
    /// List the notes of a song, as the trainer would use them
    Song(SongArgs),
    /// Publish, list, fetch and love takes
    Gallery(GalleryArgs),
    /// Print a shell's completions
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    Manual { folder: PathBuf },
}

#[derive(Args)]
pub(crate) struct TrackArgs {
    #[arg(value_name = "VIDEO_OR_PHOTO")]
    pub clip: PathBuf,
    /// Where to write the rows; - is standard output
    #[arg(long, value_name = "OUT", default_value = "-")]
    pub csv: PathBuf,
    /// Also read the fingers as valves
    #[arg(long)]
    pub hands: bool,
    /// Use a player's calibration in place of the default one
    #[arg(long, value_name = "NAME")]
    pub profile: Option<String>,
}

#[derive(Args)]
pub(crate) struct BreathArgs {
    pub audio: PathBuf,
    /// Where to write the rows; - is standard output
    #[arg(long, value_name = "OUT", default_value = "-")]
    pub csv: PathBuf,
    /// Take any sound as breath, and not only blowing
    #[arg(long)]
    pub any_sound: bool,
    /// Use a player's calibration in place of the default one
    #[arg(long, value_name = "NAME")]
    pub profile: Option<String>,
}

#[derive(Args)]
pub(crate) struct AudioOutArgs {
    /// The file to write; its ending chooses the format
    #[arg(short, long = "output", value_name = "OUT")]
    pub out: PathBuf,
    /// Samples a second [default: 48000, or a lab project's own]
    #[arg(long = "rate", value_name = "HZ", value_parser = rate_hz)]
    pub asked_rate_hz: Option<u32>,
}

impl AudioOutArgs {
    pub(crate) fn rate_hz(&self) -> u32 {
        self.asked_rate_hz.unwrap_or(48_000)
    }
}

#[derive(Args)]
pub(crate) struct ToneArgs {
    #[command(flatten)]
    pub audio: AudioOutArgs,
    #[command(flatten)]
    pub sound: SoundArgs,
    /// A MIDI note, fingered as a player would
    #[arg(long, value_name = "MIDI", conflicts_with_all = ["partial", "valves", "slide"], value_parser = number_in(0.0, 108.0), allow_negative_numbers = true)]
    pub note: Option<f32>,
    /// The partial [default: 4]
    #[arg(long, value_name = "N", value_parser = number_in(1.0, 24.0), allow_negative_numbers = true)]
    pub partial: Option<f32>,
    /// The valves that are down, such as 13, or 0 for none
    #[arg(long, value_name = "DIGITS")]
    pub valves: Option<Valves>,
    /// The slide trombone's slide, from 0 (in) to 1 (out)
    #[arg(long, value_parser = number_in(0.0, 1.0), allow_negative_numbers = true)]
    pub slide: Option<f32>,
    /// How hard it is blown, from 0 to 1
    #[arg(long, default_value_t = 0.7, value_parser = number_in(0.0, 1.0), allow_negative_numbers = true)]
    pub breath: f32,
    /// The length of the note, and of the file
    #[arg(long, value_name = "S", default_value_t = 2.0, value_parser = number_in(0.001, 3600.0), allow_negative_numbers = true)]
    pub seconds: f32,
}

#[derive(Args)]
pub(crate) struct PerformArgs {
    /// The player's face
    #[arg(long, value_name = "FILE")]
    pub video: PathBuf,
    /// Their breath. Without it, breath is on while a face is seen
    #[arg(long = "audio", value_name = "FILE")]
    pub breath_audio: Option<PathBuf>,
    /// What counts as breath [default: blow with --audio, and face without]
    #[arg(long = "breath", value_name = "SOURCE", value_parser = choice::<BreathSource>(), ignore_case = true)]
    pub breath_source: Option<BreathSource>,
    /// Read the fingers as valves
    #[arg(long)]
    pub hands: bool,
    /// Use a player's calibration in place of the default one
    #[arg(long, value_name = "NAME")]
    pub profile: Option<String>,
    #[command(flatten)]
    pub audio: AudioOutArgs,
    #[command(flatten)]
    pub sound: SoundArgs,
}

#[derive(Args)]
pub(crate) struct RenderArgs {
    /// A take, its JSON, or a lab project
    pub file: PathBuf,
    #[command(flatten)]
    pub audio: AudioOutArgs,
    #[command(flatten)]
    pub sound: SoundArgs,
}

#[derive(Args)]
pub(crate) struct EffectsArgs {
    pub audio: PathBuf,
    /// The file to write; its ending chooses the format
    #[arg(short, long = "output", value_name = "OUT")]
    pub out: PathBuf,
    /// The effects, in order, with commas between
    #[arg(long, required = true, value_delimiter = ',', value_parser = choice::<Effect>(), ignore_case = true)]
    pub chain: Vec<Effect>,
    /// An impulse response to use as the room
    #[arg(long, value_name = "FILE")]
    pub room: Option<PathBuf>,
    /// Take the effects' settings from a preset
    #[arg(long, value_name = "NAME")]
    pub preset: Option<String>,
    /// Set a parameter; `uncoil params` lists them
    #[arg(long = "set", value_name = "ID=VALUE", value_parser = values::setting)]
    pub settings: Vec<Setting>,
}

#[derive(Args)]
pub(crate) struct SongArgs {
    /// MIDI, MusicXML, ABC, or a Trombone Champ chart or its folder
    pub file: PathBuf,
    /// Where to write the rows; - is standard output
    #[arg(long, value_name = "OUT", default_value = "-")]
    pub csv: PathBuf,
    /// Every note of every part, by start and then by pitch
    #[arg(long, conflicts_with_all = ["part", "parts", "arrange"])]
    pub all: bool,
    /// List the parts in place of the notes
    #[arg(long, conflicts_with_all = ["part", "arrange"])]
    pub parts: bool,
    /// Take this part as the melody
    #[arg(long, value_name = "N")]
    pub part: Option<NonZeroUsize>,
    /// Which tune of an ABC book
    #[arg(long, value_name = "N", default_value = "1")]
    pub tune: NonZeroUsize,
    /// Move the melody into an instrument's range, and add its partials and valves
    #[arg(long, value_name = "INSTRUMENT", value_parser = choice::<Instrument>(), ignore_case = true)]
    pub arrange: Option<Instrument>,
}

#[derive(Args)]
pub(crate) struct GalleryArgs {
    #[command(subcommand)]
    pub action: GalleryAction,
    #[command(flatten)]
    pub server: ServerArgs,
    /// Who publishes and loves [default: the last profile played]
    #[arg(long, value_name = "NAME", global = true)]
    pub player: Option<String>,
}

#[derive(Subcommand)]
pub(crate) enum GalleryAction {
    /// Publish a take, and print its ID
    Publish {
        take: PathBuf,
        #[arg(long)]
        title: Option<String>,
        /// Where it was played, in degrees north and east. It is rounded to a degree
        #[arg(long, value_name = "LAT,LON", allow_hyphen_values = true)]
        place: Option<Place>,
        /// Do not ask before publishing a voice that was made in the lab
        #[arg(long)]
        with_lab_sound: bool,
    },
    /// Print a line a take, newest first: ID, title, player, instrument, seconds, date, loves, place
    List {
        #[arg(long, value_parser = choice::<Region>(), ignore_case = true, conflicts_with_all = ["loved", "mine"])]
        region: Option<Region>,
        /// Only those that I loved
        #[arg(long, conflicts_with = "mine")]
        loved: bool,
        /// Only my own
        #[arg(long)]
        mine: bool,
        /// Stop after this many [default: all]
        #[arg(long, value_name = "N")]
        limit: Option<usize>,
    },
    /// Fetch a take
    Get {
        id: TakeId,
        #[arg(short, long = "output", value_name = "TAKE")]
        out: PathBuf,
    },
    /// Love a take. It counts once a player
    Love { id: TakeId },
    /// Take back a love
    Unlove { id: TakeId },
    /// Delete one of my own takes
    Delete { id: TakeId },
    /// Print who is playing live
    Live,
}

pub(crate) fn definition() -> clap::Command {
    Cli::command()
}

pub(crate) fn parse() -> Result<Command, Failure> {
    match Cli::try_parse() {
        Ok(cli) => Ok(cli.command.unwrap_or(Command::Play(Box::new(cli.play)))),
        Err(error) if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            error.exit()
        }
        Err(error) => {
            // clap spreads an error over several lines, and ends with the usage.
            let text = error.to_string();
            let cause = text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
            let words: Vec<&str> = cause.flat_map(str::split_whitespace).skip(1).collect();
            Err(format!("{} (see --help)", words.join(" ")).into())
        }
    }
}
