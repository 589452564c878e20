//! A real window, with real key presses.

use image::RgbImage;

use crate::support::osc::Peer;
use crate::support::screen::Screen;
use crate::support::{Scratch, is_installed, wait_until};

const SMALL: &str = "--camera none --size 640x360 --quality low";

#[test]
fn the_keys_play_and_record_and_losing_the_focus_lets_them_all_go() {
    let Some(screen) = Screen::open() else { return };
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let playing =
        scratch.start(&mut screen.uncoil(&scratch, &format!("{SMALL} --instrument trumpet {}", peer.flags())));
    peer.expect("/uncoil/pitch", 70.0);
    screen.focus_main_window();
    screen.xdotool("key r Up keydown j keydown 3 keydown space");
    peer.expect("/uncoil/breath", 0.7);
    peer.expect("/uncoil/pitch", 69.0);
    screen.xdotool("key Escape");
    peer.expect("/uncoil/breath", 0.0);

    screen.xdotool("keyup space keyup j keyup 3 key r keydown k keydown space");
    peer.expect("/uncoil/valves", 2.0);
    wait_until("the take", || scratch.read("errors").contains("Saved"));
    assert_eq!(scratch.files_in("home/takes").len(), 1);
    screen.xdotool(&format!("windowunmap {}", screen.window("^Uncoil$").unwrap()));
    peer.expect("/uncoil/breath", 0.0);
    peer.expect("/uncoil/valves", 0.0);
    playing.stop();
}

#[test]
fn a_set_list_steps_by_key_and_keeps_its_last_good_order_when_an_edit_breaks_it() {
    let Some(screen) = Screen::open() else { return };
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    for instrument in ["horn", "trumpet", "euphonium"] {
        scratch.write(
            &format!("home/presets/{instrument}.toml"),
            format!("version = 1\nname = \"My {instrument}\"\nvoice.instrument = \"{instrument}\"\n"),
        );
    }
    scratch.write(
        "home/set-lists/gig.toml",
        "version = 1\nname = \"Gig\"\npresets = [\"My horn\", \"My trumpet\", \"My euphonium\"]\n",
    );
    let _playing = scratch.start(&mut screen.uncoil(&scratch, &format!("{SMALL} --set-list gig {}", peer.flags())));
    peer.expect("/uncoil/pitch", 53.0);
    screen.focus_main_window();
    screen.xdotool("key Next");
    peer.expect("/uncoil/pitch", 70.0);

    scratch.write("home/set-lists/gig.toml", "version = 1\nname = \"Gig\"\npresets = [oops\n");
    scratch.write("home/looks/mine.toml", "version = 1\nname = Mine\n");
    wait_until("both faults", || {
        ["gig.toml: line 3", "mine.toml: line 2"].iter().all(|fault| scratch.read("errors").contains(fault))
    });
    screen.xdotool("key Next");
    peer.expect("/uncoil/pitch", 58.0);
}

/// How many pixels are lit in the top left and the top right, where the note's name is, flipped or not.
fn lit_corners(picture: &RgbImage) -> [usize; 2] {
    let lit = |is_in: &dyn Fn(u32) -> bool| {
        picture
            .enumerate_pixels()
            .filter(|(x, y, pixel)| is_in(*x) && *y < picture.height() / 6 && pixel[0] > 100)
            .count()
    };
    [lit(&|x| x < picture.width() / 6), lit(&|x| x > picture.width() * 5 / 6)]
}

#[test]
fn the_projector_flips_freezes_and_blacks_out_while_the_sound_goes_on() {
    let Some(screen) = Screen::open().filter(|_| is_installed("ffmpeg")) else { return };
    let (scratch, mut peer) = (Scratch::new(), Peer::new());
    let playing = scratch.start(&mut screen.uncoil(&scratch, &format!("{SMALL} --projector {}", peer.flags())));
    wait_until("the projector", || screen.window("projector").is_some());
    let projector = screen.window("projector").unwrap();
    screen.xdotool(&format!("windowmove {projector} 0 360"));
    wait_until("the note at the left", || matches!(lit_corners(&screen.grab(&projector)), [(50..), 0]));
    peer.send("/uncoil/param/projector.flip_across", 1.0_f32);
    wait_until("the note at the right", || matches!(lit_corners(&screen.grab(&projector)), [0, (50..)]));

    peer.set("/uncoil/breath", 0.8);
    screen.focus_main_window();
    screen.xdotool("key comma");
    let mut last = RgbImage::default();
    wait_until("a still picture", || std::mem::replace(&mut last, screen.grab(&projector)) == last);
    screen.xdotool("key comma period");
    wait_until("black", || screen.grab(&projector).pixels().all(|pixel| pixel.0 == [0; 3]));
    peer.expect("/uncoil/breath", 0.8);
    playing.stop();
}
