//! What we ask of the operating system beyond cpal.

pub(super) use imp::{HushedAlsa, with_high_priority, with_real_time};

#[cfg(target_os = "linux")]
mod imp {
    use std::ffi::{c_char, c_int, c_void};

    /// Above every ordinary thread, and below the sound servers (PulseAudio takes 5) that we wait for.
    const PRIORITY: c_int = 4;
    /// PulseAudio's own.
    const NICE: c_int = -11;

    /// `snd_local_error_handler_t`. Its last argument is a `va_list`, which is never read.
    type Handler = unsafe extern "C" fn(*const c_char, c_int, *const c_char, c_int, *const c_char, *mut c_void);

    #[link(name = "asound")]
    unsafe extern "C" {
        fn snd_lib_error_set_local(handler: Option<Handler>) -> Option<Handler>;
    }

    extern "C" fn ignore(
        _file: *const c_char,
        _line: c_int,
        _function: *const c_char,
        _errno: c_int,
        _format: *const c_char,
        _arguments: *mut c_void,
    ) {
    }

    /// While this lives, ALSA prints nothing from this thread. Its errors still reach us as return values.
    pub struct HushedAlsa(Option<Handler>);

    impl HushedAlsa {
        pub fn on_this_thread() -> Self {
            // SAFETY: this swaps one thread-local function pointer, and `ignore` reads none of its arguments.
            Self(unsafe { snd_lib_error_set_local(Some(ignore)) })
        }
    }

    impl Drop for HushedAlsa {
        fn drop(&mut self) {
            // SAFETY: this puts back a handler that ALSA itself gave us.
            unsafe { snd_lib_error_set_local(self.0) };
        }
    }

    /// Threads started by `open` run in real time, if the user's `rtprio` limit allows it. They inherit it, which
    /// reaches the thread that a sound server's ALSA plugin starts as well as cpal's.
    pub fn with_real_time<T>(open: impl FnOnce() -> T) -> T {
        schedule(libc::SCHED_RR, PRIORITY);
        let opened = open();
        schedule(libc::SCHED_OTHER, 0);
        opened
    }

    /// Threads started by `open` get a larger share of the processor, if the user's `nice` limit allows it.
    /// Unlike a real-time thread, one that spins cannot starve the sound server that it waits for.
    pub fn with_high_priority<T>(open: impl FnOnce() -> T) -> T {
        // SAFETY: these take and return plain integers, and on Linux concern only the calling thread.
        let (before, be) = unsafe {
            (libc::getpriority(libc::PRIO_PROCESS, 0), |nice| libc::setpriority(libc::PRIO_PROCESS, 0, nice))
        };
        be(NICE.min(before));
        let opened = open();
        be(before);
        opened
    }

    fn schedule(policy: c_int, priority: c_int) {
        // SAFETY: `sched_param` is plain integers, and the call changes only the calling thread.
        unsafe {
            let mut request: libc::sched_param = std::mem::zeroed();
            request.sched_priority = priority;
            libc::pthread_setschedparam(libc::pthread_self(), policy, &request);
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod imp {
    pub struct HushedAlsa;

    impl HushedAlsa {
        pub fn on_this_thread() -> Self {
            Self
        }
    }

    /// Core Audio's threads are real time already. On Windows the stream keeps the priority that cpal gives it.
    pub fn with_real_time<T>(open: impl FnOnce() -> T) -> T {
        open()
    }

    pub use with_real_time as with_high_priority;
}
