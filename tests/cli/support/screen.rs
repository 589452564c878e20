//! A private X server, with real key presses and clicks.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use image::RgbImage;

use super::{Running, Scratch, is_installed, succeed, wait_until};

/// Drawing on the CPU takes every core, so the tests that do it, or that need the cores, take turns.
pub fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Screen {
    server: Running,
    display: String,
    _turn: MutexGuard<'static, ()>,
}

impl Screen {
    /// `None`, having said so, where there is no Xvfb.
    pub fn open() -> Option<Self> {
        if !is_installed("Xvfb") || !is_installed("xdotool") {
            return None;
        }
        let _turn = alone();
        let arguments = ["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1280x900x24"];
        let mut server =
            Running(Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        Some(Self { server, display: format!(":{}", number.trim()), _turn })
    }

    pub fn uncoil(&self, scratch: &Scratch, arguments: &str) -> Command {
        let mut command = scratch.uncoil(&format!("play --mic none --output none {arguments}"));
        command.env("DISPLAY", &self.display);
        command
    }

    /// Plays until the exit, and gives the parting screenshot.
    pub fn picture(&self, scratch: &Scratch, arguments: &str) -> RgbImage {
        succeed(&mut self.uncoil(scratch, &format!("{arguments} --screenshot shot.png")));
        image::open(scratch.path("shot.png")).unwrap().into_rgb8()
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        succeed(Command::new("xdotool").args(arguments.split_whitespace()).env("DISPLAY", &self.display)).0
    }

    /// The id of a window whose title matches, if one is on show.
    pub fn window(&self, title: &str) -> Option<String> {
        let found = Command::new("xdotool")
            .args(["search", "--onlyvisible", "--name", title])
            .env("DISPLAY", &self.display)
            .output()
            .unwrap();
        String::from_utf8(found.stdout).unwrap().lines().next().map(str::to_owned)
    }

    pub fn focus_main_window(&self) {
        wait_until("the window", || self.window("^Uncoil$").is_some());
        self.xdotool(&format!("windowfocus --sync {}", self.window("^Uncoil$").unwrap()));
    }

    /// What a window shows now.
    pub fn grab(&self, window: &str) -> RgbImage {
        let arguments = ["-v", "error", "-f", "x11grab", "-draw_mouse", "0", "-window_id", window, "-i", &self.display];
        let png = Command::new("ffmpeg")
            .args(arguments)
            .args(["-frames:v", "1", "-c:v", "png", "-f", "image2pipe", "-"])
            .output()
            .unwrap();
        image::load_from_memory(&png.stdout).map(|picture| picture.into_rgb8()).unwrap_or_default()
    }
}

impl Drop for Screen {
    /// Killed outright, the server would leave its socket behind.
    fn drop(&mut self) {
        self.server.signal("TERM");
        let _ = self.server.0.wait();
    }
}
