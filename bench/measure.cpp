// Usage: measure <report file> <command>...
// Runs a command, and reports its wall seconds, the CPU seconds of all its processes, and the peak bytes of the
// largest. Node cannot ask these of a child.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <fstream>

#ifdef __linux__
#include <sys/prctl.h>
constexpr long RssUnit = 1024;
#else
constexpr long RssUnit = 1;
#endif

static double seconds(timeval time) { return time.tv_sec + time.tv_usec / 1e6; }

int main(int argc, char** argv) {
  if (argc < 3) return 2;
#ifdef __linux__
  // Processes that the command leaves behind count too.
  prctl(PR_SET_CHILD_SUBREAPER, 1);
#endif
  const auto start = std::chrono::steady_clock::now();
  const pid_t child = fork();
  if (child == 0) execvp(argv[2], argv + 2);
  if (child <= 0) {
    std::perror(argv[2]);
    return 127;
  }
  int status;
  waitpid(child, &status, 0);
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;
  while (wait(nullptr) > 0) continue;

  rusage usage;
  getrusage(RUSAGE_CHILDREN, &usage);
  const double cpu = seconds(usage.ru_utime) + seconds(usage.ru_stime);
  std::ofstream(argv[1]) << wall.count() << ' ' << cpu << ' ' << usage.ru_maxrss * RssUnit;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
