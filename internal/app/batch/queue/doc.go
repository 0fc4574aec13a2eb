// Package queue shares jobs among workers through NATS JetStream. It knows
// nothing of what a job holds.
//
// There are two streams. SWATH_JOBS is a work queue, which offers a job again
// when its worker falls silent. SWATH_STATES keeps the latest [State] of each
// job, and alone decides who holds it: a worker claims, renews and ends a job
// by a write that succeeds only if nobody has written since it read. A job may
// therefore be delivered any number of times.
//
// Nothing compares the clocks of two machines.
package queue
