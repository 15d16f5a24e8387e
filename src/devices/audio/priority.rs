//! Real-time scheduling for the audio thread.
//!
//! Only Linux needs help: macOS runs audio threads so already, and cpal sees to Windows.

#[cfg(target_os = "linux")]
pub use linux::Priority;
#[cfg(not(target_os = "linux"))]
pub use managed::Priority;

#[cfg(target_os = "linux")]
mod linux;

#[cfg(not(target_os = "linux"))]
mod managed {
    #[derive(Default)]
    pub struct Priority;

    #[allow(clippy::unused_self, reason = "the same calls as on Linux")]
    impl Priority {
        pub fn introduce(&self) {}

        pub fn raise(&self) -> bool {
            true
        }

        pub fn lower(&self) {}
    }
}
