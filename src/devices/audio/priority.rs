//! Real-time scheduling for the audio thread.
//!
//! Only Linux needs help: macOS runs audio threads so already, and cpal sees to Windows.

/// Taken on the audio thread and promoted from another, since a refusal allocates.
pub struct AudioThread {
    #[cfg(target_os = "linux")]
    info: audio_thread_priority::RtPriorityThreadInfo,
}

impl AudioThread {
    #[cfg(target_os = "linux")]
    pub fn current() -> Option<Self> {
        audio_thread_priority::get_current_thread_info().ok().map(|info| Self { info })
    }

    #[cfg(not(target_os = "linux"))]
    pub fn current() -> Option<Self> {
        None
    }

    /// Returns whether the system granted it.
    pub fn promote(self, frames: u32, rate: u32) -> bool {
        #[cfg(target_os = "linux")]
        return audio_thread_priority::promote_thread_to_real_time(self.info, frames, rate).is_ok();
        #[cfg(not(target_os = "linux"))]
        {
            _ = (self, frames, rate);
            false
        }
    }
}
