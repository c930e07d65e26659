//! A Vulkan driver that passes for hardware. It is Mesa's software one, until `GOOD_WAITS` waits have passed:
//! after that, every wait reports a lost device. So does every wait of a process that has found, and removed, a
//! file called `lose` in its folder.
//!
//! SAFETY, throughout: each function has the signature that Vulkan gives its name, and hands its arguments on.

use std::ffi::{CStr, c_char};
use std::mem::transmute;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

type Lookup = unsafe extern "C" fn(usize, *const c_char) -> usize;
/// Enough arguments for any wait. Spare ones are ignored.
type Wait = unsafe extern "C" fn(usize, usize, usize, usize, usize) -> i32;
type Describe = unsafe extern "C" fn(usize, *mut u32);

const DEVICE_LOST: i32 = -4;
const DISCRETE_GPU: u32 = 2;
const NAMES: [&str; 7] = [
    "vkGetDeviceProcAddr",
    "vkGetPhysicalDeviceProperties",
    "vkGetPhysicalDeviceProperties2",
    "vkWaitSemaphores",
    "vkWaitForFences",
    "vkQueueWaitIdle",
    "vkDeviceWaitIdle",
];

/// Mesa's function for each of the names.
static REAL: [AtomicUsize; 7] = [const { AtomicUsize::new(0) }; 7];
static WAITS: AtomicUsize = AtomicUsize::new(0);

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: i32) -> usize;
    fn dlsym(library: usize, name: *const c_char) -> usize;
}

fn from_mesa(name: &CStr) -> usize {
    unsafe { dlsym(dlopen(c"libvulkan_lvp.so".as_ptr(), 1), name.as_ptr()) }
}

unsafe extern "C" fn wait<const AT: usize>(a: usize, b: usize, c: usize, d: usize, e: usize) -> i32 {
    let outcome = unsafe { transmute::<usize, Wait>(REAL[AT].load(Relaxed))(a, b, c, d, e) };
    if std::fs::remove_file("lose").is_ok() {
        WAITS.store(usize::MAX / 2, Relaxed);
    }
    if WAITS.fetch_add(1, Relaxed) < std::env::var("GOOD_WAITS").unwrap().parse().unwrap() {
        outcome
    } else {
        DEVICE_LOST
    }
}

/// The device's type is the word at `WORD`.
unsafe extern "C" fn describe<const AT: usize, const WORD: usize>(device: usize, properties: *mut u32) {
    unsafe {
        transmute::<usize, Describe>(REAL[AT].load(Relaxed))(device, properties);
        *properties.add(WORD) = DISCRETE_GPU;
    }
}

unsafe extern "C" fn device_function(device: usize, name: *const c_char) -> usize {
    unsafe { look_up(REAL[0].load(Relaxed), device, name) }
}

unsafe fn look_up(lookup: usize, owner: usize, name: *const c_char) -> usize {
    let (real, name) =
        unsafe { (transmute::<usize, Lookup>(lookup)(owner, name), CStr::from_ptr(name).to_string_lossy()) };
    let Some(at) = NAMES.iter().position(|known| real != 0 && *known == name.trim_end_matches("KHR")) else {
        return real;
    };
    REAL[at].store(real, Relaxed);
    let ours = [
        device_function as *const (),
        describe::<1, 4> as _,
        describe::<2, 8> as _,
        wait::<3> as _,
        wait::<4> as _,
        wait::<5> as _,
        wait::<6> as _,
    ];
    ours[at] as usize
}

#[unsafe(export_name = "vk_icdGetInstanceProcAddr")]
unsafe extern "C" fn instance_function(instance: usize, name: *const c_char) -> usize {
    unsafe { look_up(from_mesa(c"vk_icdGetInstanceProcAddr"), instance, name) }
}

#[unsafe(export_name = "vk_icdNegotiateLoaderICDInterfaceVersion")]
unsafe extern "C" fn negotiate(version: *mut u32) -> i32 {
    unsafe {
        transmute::<usize, unsafe extern "C" fn(*mut u32) -> i32>(from_mesa(
            c"vk_icdNegotiateLoaderICDInterfaceVersion",
        ))(version)
    }
}
