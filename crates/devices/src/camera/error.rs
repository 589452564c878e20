//! What can be wrong with a camera, in a player's words.

const PERMISSION_REMEDY: &str = if cfg!(target_os = "macos") {
    "Allow it in System Settings, under Privacy & Security, Camera."
} else if cfg!(windows) {
    "Allow it in Settings, under Privacy & security, Camera."
} else {
    "Add yourself to the `video` group, then log in again."
};

/// Why there are no pictures. The driver's own words go to the log.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CameraError {
    #[error("No camera was found. Plug one in, and it will start by itself.")]
    NoneFound,
    #[error("{name} was unplugged. Plug it in again, and it will carry on.")]
    Unplugged { name: String },
    #[error("Another program is using {name}. Close that program, and it will start by itself.")]
    Busy { name: String },
    #[error("Uncoil is not allowed to use the camera. {PERMISSION_REMEDY}")]
    NotAllowed,
    #[error("{name} is not sending pictures. If that lasts, unplug it and plug it in again.")]
    Stalled { name: String },
    #[error("{name} sends pictures that cannot be read. Try another cable or socket, or another camera.")]
    Garbled { name: String },
    #[error("{name} would not start in any of its modes. Try another socket, or another camera.")]
    Unusable { name: String },
    #[error("Uncoil stopped while it was opening {name} last time. Choose that camera again to retry it.")]
    CrashedBefore { name: String },
    /// The clip's own message, which names the file.
    #[error("{0}")]
    Clip(String),
    #[error("The system would not start a thread for the camera. Close other programs, then choose the camera again.")]
    NoThread,
}

impl CameraError {
    /// nokhwa passes on the system's errors only as text, so this looks for their numbers: Linux's errno, and
    /// Windows' HRESULT. The words are nokhwa's own, on macOS.
    pub(super) fn from_driver(name: &str, said: &str) -> Self {
        log::debug!("{name}: {said}");
        let (name, said) = (name.to_owned(), said.to_lowercase());
        let mentions = |signs: &[&str]| signs.iter().any(|sign| said.contains(sign));
        if mentions(&["(os error 16)", "0xc00d3704", "0xc00d3ea3", "0x80070020", "already in use"]) {
            Self::Busy { name }
        } else if mentions(&["(os error 1)", "(os error 13)", "0x80070005"]) {
            Self::NotAllowed
        } else if mentions(&["(os error 2)", "(os error 6)", "(os error 19)", "0xc00d3ea2"]) {
            Self::Unplugged { name }
        } else if mentions(&["(os error 4)"]) {
            Self::Stalled { name }
        } else {
            Self::Unusable { name }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_systems_errors_are_told_apart() {
        let told = |errno| CameraError::from_driver("Cam", &std::io::Error::from_raw_os_error(errno).to_string());
        let name = || "Cam".to_owned();
        assert_eq!(told(16), CameraError::Busy { name: name() });
        assert_eq!(told(13), CameraError::NotAllowed);
        assert_eq!(told(19), CameraError::Unplugged { name: name() });
        assert_eq!(told(22), CameraError::Unusable { name: name() });
    }
}
