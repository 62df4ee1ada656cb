using Lockstride;
using UnityEngine;

/// <summary>Two crowds swap sides. Put this on an object, and give its LockstrideWorld a mesh and a material.</summary>
[RequireComponent(typeof(LockstrideWorld))]
public sealed class Crossing : MonoBehaviour
{
    public uint each = 100;

    /// <summary>How many have got across.</summary>
    public int Arrived { get; private set; }

    private void Start()
    {
        LockstrideWorld crowd = GetComponent<LockstrideWorld>();
        foreach (int x in new[] { -12, 12 })
            crowd.Commands.Spawn(new Spawn { At = new Point(x, 0), Count = each }, new[] { Goal.At(-x, 0) });
        crowd.Happened += happened => Arrived += happened.Kind == EventKind.Arrived ? 1 : 0;
    }
}
