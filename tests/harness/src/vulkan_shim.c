// A libvulkan.so.1 that forwards to the real loader. It makes the software driver do what only a graphics card does.
// These environment variables control it:
//
//   DEVICE_TYPE=N     Report an integrated GPU for 1, and a discrete one for 2.
//   LOSE_AT_WAIT=N    Lose the device at the Nth wait.
//   LOSE_AT_SUBMIT=N  Lose the device at the Nth submission.
//   LOSE_IF_FILE=P    Lose the device at the first wait or submission after the file P appears, and remove the file.
//   LOSE_ON_THREAD=T  Do that only on the thread with the name T.
//   SKIP_DRAWING=1    Record everything, but run no render pass, nor any dispatch that is submitted with one.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    DEVICE_LOST = -4,
    // The index of `deviceType` among the words of a VkPhysicalDeviceProperties.
    DEVICE_TYPE_WORD = 4,
    // The offset of `properties` in a VkPhysicalDeviceProperties2.
    PROPERTIES_OFFSET = 16,
    MAX_COMMAND_BUFFERS = 16384,
};

// VkSubmitInfo.
typedef struct {
    uint32_t type;
    const void *next;
    uint32_t wait_count;
    const void *waits, *wait_stages;
    uint32_t buffer_count;
    void **buffers;
    uint32_t signal_count;
    const void *signals;
} Submission;

// What has been recorded into a command buffer.
typedef struct {
    void *buffer;
    int has_render_pass, has_dispatch;
} Recording;

// The real functions.
static void *(*instance_address)(void *, const char *);
static void *(*device_address)(void *, const char *);
static void (*properties)(void *, void *);
static void (*properties2)(void *, void *);
static int (*wait)(void *, void *, uint64_t);
static int (*submit)(void *, uint32_t, Submission *, uint64_t);
static int (*begin_buffer)(void *, void *);
static void (*begin_render_pass)(void *, void *, uint32_t);
static void (*dispatch)(void *, uint32_t, uint32_t, uint32_t);

static int setting(const char *name) {
    const char *value = getenv(name);
    return value ? atoi(value) : 0;
}

// Posing as a graphics card.

static void set_device_type(uint32_t *words) {
    if (setting("DEVICE_TYPE")) words[DEVICE_TYPE_WORD] = setting("DEVICE_TYPE");
}

static void our_properties(void *device, void *out) {
    properties(device, out);
    set_device_type(out);
}

static void our_properties2(void *device, void *out) {
    properties2(device, out);
    set_device_type((uint32_t *)((char *)out + PROPERTIES_OFFSET));
}

// Skipping the drawing. Only one thread may record while SKIP_DRAWING is set.

static Recording *recording_of(void *buffer) {
    static Recording recordings[MAX_COMMAND_BUFFERS];
    size_t index = (uintptr_t)buffer / 64 % MAX_COMMAND_BUFFERS;
    while (recordings[index].buffer && recordings[index].buffer != buffer) index = (index + 1) % MAX_COMMAND_BUFFERS;
    recordings[index].buffer = buffer;
    return &recordings[index];
}

static int our_begin_buffer(void *buffer, void *info) {
    *recording_of(buffer) = (Recording){.buffer = buffer};
    return begin_buffer(buffer, info);
}

static void our_begin_render_pass(void *buffer, void *info, uint32_t contents) {
    recording_of(buffer)->has_render_pass = 1;
    begin_render_pass(buffer, info, contents);
}

static void our_dispatch(void *buffer, uint32_t x, uint32_t y, uint32_t z) {
    recording_of(buffer)->has_dispatch = 1;
    dispatch(buffer, x, y, z);
}

static void remove_drawing(Submission *submission) {
    int has_render_pass = 0;
    for (uint32_t index = 0; index < submission->buffer_count; index++) {
        has_render_pass |= recording_of(submission->buffers[index])->has_render_pass;
    }
    if (!has_render_pass) return;

    uint32_t kept = 0;
    for (uint32_t index = 0; index < submission->buffer_count; index++) {
        Recording *recording = recording_of(submission->buffers[index]);
        if (!recording->has_render_pass && !recording->has_dispatch) submission->buffers[kept++] = recording->buffer;
    }
    submission->buffer_count = kept;
}

// Losing the device.

static int is_loss_asked_for(void) {
    char thread[16] = "";
    pthread_getname_np(pthread_self(), thread, sizeof thread);
    const char *wanted_thread = getenv("LOSE_ON_THREAD");
    if (wanted_thread && strcmp(thread, wanted_thread)) return 0;

    const char *path = getenv("LOSE_IF_FILE");
    return path && unlink(path) == 0;
}

static int our_wait(void *device, void *info, uint64_t timeout) {
    static _Atomic int count;
    int result = wait(device, info, timeout);
    if (++count == setting("LOSE_AT_WAIT") || is_loss_asked_for()) return DEVICE_LOST;
    return result;
}

static int our_submit(void *queue, uint32_t submission_count, Submission *submissions, uint64_t fence) {
    static _Atomic int count;
    if (++count == setting("LOSE_AT_SUBMIT") || is_loss_asked_for()) return DEVICE_LOST;
    if (setting("SKIP_DRAWING")) {
        for (uint32_t index = 0; index < submission_count; index++) remove_drawing(&submissions[index]);
    }
    return submit(queue, submission_count, submissions, fence);
}

// Putting our functions in place of the real ones.

static void *intercept(const char *name, void *real);

static void *our_device_address(void *device, const char *name) {
    return intercept(name, device_address(device, name));
}

#define REPLACE(called, function)          \
    if (real && !strcmp(name, called)) {   \
        *(void **)&function = real;        \
        return our_##function;             \
    }

static void *intercept(const char *name, void *real) {
    REPLACE("vkGetDeviceProcAddr", device_address)
    REPLACE("vkGetPhysicalDeviceProperties", properties)
    REPLACE("vkGetPhysicalDeviceProperties2", properties2)
    REPLACE("vkGetPhysicalDeviceProperties2KHR", properties2)
    REPLACE("vkWaitSemaphores", wait)
    REPLACE("vkQueueSubmit", submit)
    if (setting("SKIP_DRAWING")) {
        REPLACE("vkBeginCommandBuffer", begin_buffer)
        REPLACE("vkCmdBeginRenderPass", begin_render_pass)
        REPLACE("vkCmdDispatch", dispatch)
    }
    return real;
}

// The build defines REAL_LOADER as the path of the system's libvulkan.so.1.
void *vkGetInstanceProcAddr(void *instance, const char *name) {
    if (!instance_address) {
        void *loader = dlopen(REAL_LOADER, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
        instance_address = dlsym(loader, "vkGetInstanceProcAddr");
    }
    return intercept(name, instance_address(instance, name));
}
