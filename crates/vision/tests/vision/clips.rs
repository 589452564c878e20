use std::{fs, path::Path, process::Command};

use image::{ImageEncoder, RgbImage, codecs::jpeg::JpegEncoder};
use uncoil_vision::{Clip, ClipError, Frame};

use crate::common::{picture, repository};

fn read_all(path: &Path) -> Result<Vec<Frame>, ClipError> {
    let mut clip = Clip::open(path)?;
    std::iter::from_fn(|| clip.next_frame().transpose()).collect()
}

/// Films twenty frames, each brighter than the last, with a pause after the fifth. False if there is no ffmpeg.
fn film(path: &Path) -> bool {
    let scene = "color=s=64x32:r=10:d=2,geq=lum=30+8*N:cb=128:cr=128,setpts=PTS+10*gte(N\\,5)";
    let options = ["-v", "error", "-f", "lavfi", "-i", scene, "-fps_mode", "vfr", "-c:v", "mjpeg"];
    match Command::new("ffmpeg").args(options).args(["-movflags", "faststart"]).arg(path).status() {
        Ok(status) => assert!(status.success()),
        Err(_) => eprintln!("skipped: there is no ffmpeg"),
    }
    path.exists()
}

#[test]
fn a_video_gives_each_frame_once_whatever_its_name_and_timing() {
    let folder = tempfile::tempdir().unwrap();
    let (plain, odd) = (folder.path().join("a.mov"), folder.path().join("-i concat:%d 'é'.png"));
    if !film(&plain) {
        return;
    }
    fs::rename(plain, &odd).unwrap();
    let levels: Vec<_> = read_all(&odd).unwrap().iter().map(|frame| picture(frame)[(9, 9)][0]).collect();
    assert_eq!(levels.len(), 20);
    assert!(levels.is_sorted_by(|a, b| a < b), "{levels:?}");

    let mut looping = Clip::open_looping(&odd).unwrap();
    assert_eq!((looping.is_photo(), looping.frame_count()), (false, Some(20)));
    for level in levels.iter().cycle().take(45) {
        assert_eq!(picture(&looping.next_frame().unwrap().unwrap())[(9, 9)][0], *level);
    }
}

#[test]
fn a_video_is_turned_upright_and_refused_when_cut_short() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("phone.mov");
    if !film(&path) {
        return;
    }
    // A phone held upright stores a quarter turn in the track's matrix, which begins 44 bytes after the atom's name.
    let mut bytes = fs::read(&path).unwrap();
    let matrix = bytes.windows(4).position(|name| name == b"tkhd").unwrap() + 44;
    bytes.splice(matrix..matrix + 20, [0, 1 << 16, 0, -1 << 16, 0].into_iter().flat_map(i32::to_be_bytes));
    fs::write(&path, &bytes).unwrap();
    let frame = &read_all(&path).unwrap()[0];
    assert_eq!((frame.width(), frame.height()), (32, 64));

    fs::write(&path, &bytes[..bytes.len() * 2 / 3]).unwrap();
    assert!(read_all(&path).unwrap_err().to_string().contains("cut short"));
}

#[test]
fn a_photo_is_one_frame_turned_as_its_exif_says() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("phone.jpg");
    let bright_on_the_left = RgbImage::from_fn(4096, 32, |x, _| [if x < 2048 { 255 } else { 0 }; 3].into());
    let mut encoder = JpegEncoder::new(fs::File::create(&path).unwrap());
    let turn_clockwise = b"MM\0\x2A\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    encoder.set_exif_metadata(turn_clockwise.to_vec()).unwrap();
    encoder.encode_image(&bright_on_the_left).unwrap();

    assert!(Clip::open(&path).unwrap().is_photo());
    let [frame] = read_all(&path).unwrap().try_into().unwrap();
    assert_eq!((frame.width(), frame.height()), (16, 2048));
    assert!(picture(&frame)[(8, 100)][0] > 200);
}

#[test]
fn what_is_no_clip_is_refused_in_one_line_that_names_it() {
    let folder = tempfile::tempdir().unwrap();
    let photo = fs::read(repository().join("tests/data/astronaut.jpg")).unwrap();
    let words = "Not a film at all.\n".repeat(200);
    let files: [(&str, &[u8]); 5] = [
        ("empty.mp4", b""),
        ("half.jpg", &photo[..photo.len() / 2]),
        ("stub.png", b"\x89PNG\r\n\x1A\n\0\0"),
        ("words.txt", words.as_bytes()),
        ("playlist.mp4", b"ffconcat version 1.0\nfile whole.jpg\n"),
    ];
    fs::write(folder.path().join("whole.jpg"), &photo).unwrap();
    fs::create_dir(folder.path().join("folder")).unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    for name in files.map(|(name, _)| name).into_iter().chain(["missing.mp4", "folder"]) {
        let message = read_all(&folder.path().join(name)).unwrap_err().to_string();
        assert!(message.contains(name) && message.lines().count() == 1, "{message}");
    }
}
