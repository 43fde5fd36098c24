//! The server as a process: it ends with its client, and gives memory back.

/// Ends this process when the client's is gone. The end of the input usually comes first, but a
/// child of the client may hold the pipe open.
#[cfg(unix)]
pub(super) fn exit_with(client: u32) {
    const POLL_INTERVAL: std::time::Duration = std::time::Duration::from_millis(500);
    let Ok(client @ 1..) = libc::pid_t::try_from(client) else { return };
    let is_alive = move || {
        // SAFETY: signal 0 sends nothing; it only asks whether the process exists.
        let may_be_signalled = unsafe { libc::kill(client, 0) } == 0;
        may_be_signalled || std::io::Error::last_os_error().raw_os_error() == Some(libc::EPERM)
    };
    // A client outside this container cannot be seen at all, and is not dead for that.
    if is_alive() {
        std::thread::spawn(move || {
            while is_alive() {
                std::thread::sleep(POLL_INTERVAL);
            }
            std::process::exit(1);
        });
    }
}

#[cfg(not(unix))]
pub(super) fn exit_with(_: u32) {}

/// glibc keeps freed memory for reuse unless it is asked to let go.
pub(super) fn release_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only memory that is already free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Left alone, glibc raises its thresholds after each large block that is freed, and then keeps that
/// much at the top of each thread's heap, where `release_memory` does not reach.
pub(super) fn keep_little_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only set two thresholds of the allocator.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 4 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 << 20);
    }
}
