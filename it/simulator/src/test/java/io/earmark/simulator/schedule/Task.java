package io.earmark.simulator.schedule;

/** A real thread that runs only while the scheduler has given it the turn. */
final class Task {
  final Scheduler scheduler;
  final Machine machine;
  final String name;
  Runnable unstarted;
  volatile Thread thread;
  Object awaited;
  long wakeAt;

  Task(Scheduler scheduler, Machine machine, String name) {
    this.scheduler = scheduler;
    this.machine = machine;
    this.name = name;
  }

  long dueAt() {
    return machine.dead ? Long.MIN_VALUE : Math.max(wakeAt, machine.frozenUntil);
  }
}
