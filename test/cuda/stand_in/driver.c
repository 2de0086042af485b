/* The driver's entry points, compiled against NVIDIA's own header.
 *
 * Work is queued, and done only when the host waits. So a host that reads a result too early, or
 * changes a buffer that is still to be copied, gets wrong results here every time.
 */
#define _GNU_SOURCE
#include <cuda.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

enum { RUN, RECORD, REPLAY };
struct {
  int mode;       /* REPLAY runs nothing, and answers with what RECORD saw come down */
  int fault;      /* once set, it is the answer to all work, as after a real one */
  int integrated; /* whether it shares the host's memory, like a Jetson */
  int idle_blocks;
  size_t tape_position;
  char skipped[64]; /* a kernel that is to do nothing */
  char folder[1024], complaint[256];
} controls;

struct CUfunc_st {
  char name[64];
  struct kernel *kernel;
};
struct CUgraphNode_st {
  CUfunction function; /* none for a copy */
  unsigned blocks;
  void *target, *source;
  size_t size;
  _Alignas(8) char parameters[1024];
};
struct CUgraph_st {
  struct CUgraphNode_st *work;
  size_t count, room;
};
struct allocation {
  uint64_t start, size;
  int on_host, on_device;
  struct allocation *next;
};

static struct CUgraph_st queue;
static struct allocation *allocations;
static char *tape;
static __thread int contexts;
#define CONTEXT ((CUcontext)&controls)
#define NEEDS_CONTEXT \
  if (controls.fault || !contexts) return controls.fault ? controls.fault : CUDA_ERROR_INVALID_CONTEXT

static int is_allocated(uint64_t start, uint64_t size, int on_host) {
  for (struct allocation *each = allocations; each; each = each->next)
    if (start >= each->start && start + size <= each->start + each->size)
      return on_host ? each->on_host : each->on_device;
  return 0;
}

static CUgraphNode append(CUgraph list) {
  if (list->count == list->room)
    list->work = realloc(list->work, (list->room = 2 * list->room + 8) * sizeof *list->work);
  return list->work + list->count++;
}

static const char *run_kernel(CUgraphNode launch) {
  struct kernel *kernel = launch->function->kernel;
  struct extent arrays[MOST_ARRAYS];
  for (int i = 0; i < kernel->arrays; i++) {
    uint64_t *words = (uint64_t *)(launch->parameters + kernel->array[i].offset);
    arrays[i] = (struct extent){words[4], words[2] * words[3], kernel->array[i].writable};
    if (!is_allocated(arrays[i].start, arrays[i].size, 0)) return "an array that is not on the device";
  }
  if (!strcmp(launch->function->name, controls.skipped)) return NULL;
  return kernel->run(launch->parameters, arrays, launch->blocks, &controls.idle_blocks);
}

static void run_copy(CUgraphNode copy) {
  int taped = controls.mode != RUN && is_allocated((uint64_t)copy->target, copy->size, 1);
  if (controls.mode != REPLAY) memcpy(copy->target, copy->source, copy->size);
  if (!taped) return;
  if (controls.mode == RECORD) {
    tape = realloc(tape, controls.tape_position + copy->size);
    memcpy(tape + controls.tape_position, copy->target, copy->size);
  } else {
    memcpy(copy->target, tape + controls.tape_position, copy->size);
  }
  controls.tape_position += copy->size;
}

static CUresult drain(void) {
  for (CUgraphNode work = queue.work; work < queue.work + queue.count && !controls.fault; work++) {
    const char *complaint = work->function ? run_kernel(work) : (run_copy(work), NULL);
    if (complaint) {
      snprintf(controls.complaint, sizeof controls.complaint, "%s: %s", work->function->name, complaint);
      controls.fault = CUDA_ERROR_ILLEGAL_ADDRESS;
    }
  }
  queue.count = 0;
  return controls.fault;
}

/* The device and its context. */

CUresult cuInit(unsigned flags) { return CUDA_SUCCESS; }
CUresult cuDriverGetVersion(int *version) { return *version = CUDA_VERSION, CUDA_SUCCESS; }
CUresult cuGetErrorName(CUresult error, const char **name) {
  static char text[32];
  return snprintf(text, sizeof text, "CUDA error %d", error), *name = text, CUDA_SUCCESS;
}
CUresult cuGetErrorString(CUresult error, const char **text) { return cuGetErrorName(error, text); }
CUresult cuDeviceGetCount(int *count) { return *count = 1, CUDA_SUCCESS; }
CUresult cuDeviceGet(CUdevice *device, int number) { return *device = 0, CUDA_SUCCESS; }
CUresult cuDeviceGetUuid(CUuuid *id, CUdevice device) { return memset(id, 1, sizeof *id), CUDA_SUCCESS; }
CUresult cuDeviceGetName(char *name, int room, CUdevice device) {
  return snprintf(name, room, "Stand-in"), CUDA_SUCCESS;
}
CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute which, CUdevice device) {
  *value = which == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR   ? 8
           : which == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR ? 7
           : which == CU_DEVICE_ATTRIBUTE_INTEGRATED               ? controls.integrated
                                                                   : 0;
  return CUDA_SUCCESS;
}
CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) { return *context = CONTEXT, CUDA_SUCCESS; }
CUresult cuDevicePrimaryCtxRelease(CUdevice device) { return CUDA_SUCCESS; }
CUresult cuCtxPushCurrent(CUcontext context) { return contexts++, CUDA_SUCCESS; }
CUresult cuCtxPopCurrent(CUcontext *context) { return contexts--, *context = CONTEXT, CUDA_SUCCESS; }
CUresult cuCtxSetCurrent(CUcontext context) { return contexts += !contexts, CUDA_SUCCESS; }
CUresult cuCtxGetCurrent(CUcontext *context) { return *context = contexts ? CONTEXT : NULL, CUDA_SUCCESS; }
CUresult cuCtxGetDevice(CUdevice *device) { return *device = 0, contexts ? CUDA_SUCCESS : CUDA_ERROR_INVALID_CONTEXT; }
CUresult cuCtxSynchronize(void) { return drain(); }

/* All streams are one. */

CUresult cuStreamCreate(CUstream *stream, unsigned flags) { NEEDS_CONTEXT; return *stream = malloc(1), CUDA_SUCCESS; }
CUresult cuStreamDestroy(CUstream stream) { return free(stream), CUDA_SUCCESS; }
CUresult cuEventCreate(CUevent *event, unsigned flags) { NEEDS_CONTEXT; return *event = malloc(1), CUDA_SUCCESS; }
CUresult cuEventDestroy(CUevent event) { return free(event), CUDA_SUCCESS; }
CUresult cuEventRecord(CUevent event, CUstream stream) { NEEDS_CONTEXT; return CUDA_SUCCESS; }
CUresult cuEventSynchronize(CUevent event) { return drain(); }

/* Memory starts as NaN or -1, so that a read before a write shows. */

static void *allocate(size_t size, int on_host, int on_device) {
  struct allocation *added = malloc(sizeof *added);
  void *start = memset(aligned_alloc(256, size + -size % 256), 0xFF, size);
  *added = (struct allocation){(uint64_t)start, size, on_host, on_device, allocations};
  allocations = added;
  return start;
}
CUresult cuMemGetInfo(size_t *spare, size_t *total) { return *spare = *total = 1 << 30, CUDA_SUCCESS; }
CUresult cuMemAlloc(CUdeviceptr *address, size_t size) {
  NEEDS_CONTEXT;
  return *address = (CUdeviceptr)allocate(size, 0, 1), CUDA_SUCCESS;
}
CUresult cuMemHostAlloc(void **address, size_t size, unsigned flags) {
  NEEDS_CONTEXT;
  return *address = allocate(size, 1, flags & CU_MEMHOSTALLOC_DEVICEMAP), CUDA_SUCCESS;
}
CUresult cuMemHostGetDevicePointer(CUdeviceptr *address, void *pinned, unsigned flags) {
  *address = (CUdeviceptr)pinned;
  return is_allocated(*address, 1, 0) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}
CUresult cuMemFree(CUdeviceptr address) {
  drain();
  for (struct allocation **link = &allocations, *each; (each = *link); link = &each->next)
    if (each->start == address) return *link = each->next, free((void *)address), free(each), controls.fault;
  return CUDA_ERROR_INVALID_VALUE;
}
CUresult cuMemFreeHost(void *address) { return cuMemFree((CUdeviceptr)address); }

static CUresult copy(void *target, void *source, size_t size, int down) {
  NEEDS_CONTEXT;
  if (!is_allocated((uint64_t)target, size, down) || !is_allocated((uint64_t)source, size, !down))
    return CUDA_ERROR_INVALID_VALUE;
  CUgraphNode work = append(&queue);
  work->function = NULL, work->target = target, work->source = source, work->size = size;
  return CUDA_SUCCESS;
}
CUresult cuMemcpyHtoDAsync(CUdeviceptr target, const void *source, size_t size, CUstream stream) {
  return copy((void *)target, (void *)source, size, 0);
}
CUresult cuMemcpyDtoHAsync(void *target, CUdeviceptr source, size_t size, CUstream stream) {
  return copy(target, (void *)source, size, 1);
}

CUresult cuMemsetD8Async(CUdeviceptr target, unsigned char value, size_t size, CUstream stream) {
  NEEDS_CONTEXT;
  if (!is_allocated(target, size, 0)) return CUDA_ERROR_INVALID_VALUE;
  return drain(), memset((void *)target, value, size), controls.fault;
}

/* Kernels. */

CUresult cuModuleLoadData(CUmodule *module, const void *image) {
  NEEDS_CONTEXT;
  if (memcmp(image, "\177ELF", 4)) return CUDA_ERROR_INVALID_IMAGE;
  return *module = calloc(1, sizeof(struct CUfunc_st)), CUDA_SUCCESS;
}
CUresult cuModuleUnload(CUmodule module) { return free(module), CUDA_SUCCESS; }
CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
  char path[sizeof controls.folder + 80];
  snprintf(path, sizeof path, "%s/%s.so", controls.folder, name);
  void *library = dlopen(path, RTLD_NOW);
  if (!library) return CUDA_ERROR_NOT_FOUND;
  *function = (CUfunction)module;
  snprintf((*function)->name, sizeof (*function)->name, "%s", name);
  (*function)->kernel = dlsym(library, "kernel");
  return CUDA_SUCCESS;
}

static CUresult describe(CUgraphNode launch, const CUDA_KERNEL_NODE_PARAMS *given) {
  void **extra = given->extra;
  if (!given->gridDimX || given->gridDimY * given->gridDimZ * given->blockDimY * given->blockDimZ != 1 ||
      given->blockDimX != THREADS || given->kernelParams || !extra ||
      extra[0] != CU_LAUNCH_PARAM_BUFFER_POINTER || extra[2] != CU_LAUNCH_PARAM_BUFFER_SIZE ||
      extra[4] != CU_LAUNCH_PARAM_END || *(size_t *)extra[3] != given->func->kernel->parameter_bytes ||
      *(size_t *)extra[3] > sizeof launch->parameters)
    return CUDA_ERROR_INVALID_VALUE;
  launch->function = given->func, launch->blocks = given->gridDimX;
  memcpy(launch->parameters, extra[1], *(size_t *)extra[3]);
  return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction function, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                        unsigned block_x, unsigned block_y, unsigned block_z, unsigned shared_bytes,
                        CUstream stream, void **parameters, void **extra) {
  NEEDS_CONTEXT;
  struct CUgraphNode_st launch;
  CUresult result = describe(&launch, &(CUDA_KERNEL_NODE_PARAMS){
      function, grid_x, grid_y, grid_z, block_x, block_y, block_z, shared_bytes, parameters, extra});
  if (!result && controls.mode != REPLAY) *append(&queue) = launch;
  return result;
}

/* A graph must be a plain chain. A node's handle is its place in that, from 1. */

CUresult cuGraphCreate(CUgraph *graph, unsigned flags) { return *graph = calloc(1, sizeof **graph), CUDA_SUCCESS; }
CUresult cuGraphDestroy(CUgraph graph) { return free(graph->work), free(graph), CUDA_SUCCESS; }
CUresult cuGraphExecDestroy(CUgraphExec graph) { return cuGraphDestroy((CUgraph)graph); }
CUresult cuGraphAddKernelNode(CUgraphNode *node, CUgraph graph, const CUgraphNode *before, size_t count,
                              const CUDA_KERNEL_NODE_PARAMS *given) {
  NEEDS_CONTEXT;
  if (count != (graph->count > 0) || (count && (size_t)before[0] != graph->count)) return CUDA_ERROR_INVALID_VALUE;
  *node = (CUgraphNode)(graph->count + 1);
  return describe(append(graph), given);
}
CUresult cuGraphInstantiate(CUgraphExec *ready, CUgraph graph, unsigned long long flags) {
  cuGraphCreate((CUgraph *)ready, 0);
  for (size_t i = 0; i < graph->count; i++) *append((CUgraph)*ready) = graph->work[i];
  return CUDA_SUCCESS;
}
CUresult cuGraphExecKernelNodeSetParams(CUgraphExec graph, CUgraphNode node, const CUDA_KERNEL_NODE_PARAMS *given) {
  return describe(((CUgraph)graph)->work + (size_t)node - 1, given);
}
CUresult cuGraphLaunch(CUgraphExec ready, CUstream stream) {
  NEEDS_CONTEXT;
  CUgraph graph = (CUgraph)ready;
  for (size_t i = 0; i < graph->count && controls.mode != REPLAY; i++) *append(&queue) = graph->work[i];
  return CUDA_SUCCESS;
}

static CUresult unsupported(void) { return CUDA_ERROR_NOT_SUPPORTED; }

/* The header gives the newest form of a function a suffix. */
CUresult cuGetProcAddress(const char *name, void **address, int version, cuuint64_t flags,
                          CUdriverProcAddressQueryResult *found) {
  void *self = dlopen("libcuda.so.1", RTLD_NOW | RTLD_NOLOAD);
  char newest[128];
  snprintf(newest, sizeof newest, "%s_v2", name);
  *address = dlsym(self, newest) ?: dlsym(self, name) ?: (void *)unsupported;
  if (found) *found = CU_GET_PROC_ADDRESS_SUCCESS;
  return CUDA_SUCCESS;
}
