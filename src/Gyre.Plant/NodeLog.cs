using Gyre.Live;

namespace Gyre.Plant;

/// <summary>Takes what a node has to say. None of these may wait.</summary>
/// <param name="Say">Takes news of the cluster.</param>
/// <param name="Warn">Takes problems.</param>
/// <param name="Alarm">Takes each change of an alarm, with its sensor's name.</param>
public sealed record NodeLog(Action<string> Say, Action<string> Warn, Action<string, AlarmEvent> Alarm);
