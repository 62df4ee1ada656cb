// Runs the Unity package's component and sample against a mock of the few Unity members that they use.
using System;
using System.Reflection;
using Lockstride;
using UnityEngine;

static class UnityTest
{
    static void Send(object behaviour, string message) =>
        behaviour.GetType().GetMethod(message, BindingFlags.Instance | BindingFlags.NonPublic).Invoke(behaviour, null);

    static int Main()
    {
        var crowd = new LockstrideWorld { mesh = new Mesh(), material = new Material() };
        var sample = new Crossing { Sibling = crowd };
        Send(crowd, "Awake");
        Send(sample, "Start");
        for (int frame = 0; frame < 3600; frame++) Send(crowd, "Update");
        crowd.Commands.Spawn(new Spawn { At = crowd.PlaceOf(new Vector3(0, 0, 90)), Count = 1000 });
        crowd.Step();
        Send(crowd, "LateUpdate");
        Console.WriteLine($"{sample.Arrived} arrived, and {Graphics.Drawn} were drawn");
        bool holds = crowd.World.Report.Tick == 1801 && sample.Arrived == 200 && Graphics.Drawn == 1200;
        Send(crowd, "OnDestroy");
        return holds && Graphics.Last.z > 70 ? 0 : 1;
    }
}

namespace UnityEngine
{
    public class MonoBehaviour
    {
        public object Sibling;

        public T GetComponent<T>() => (T)Sibling;
    }

    public class Mesh { }
    public class Material { }
    public class TooltipAttribute : Attribute { public TooltipAttribute(string text) { } }
    public class TextAreaAttribute : Attribute { public TextAreaAttribute(int least, int most) { } }
    public class RequireComponent : Attribute { public RequireComponent(Type type) { } }
    public static class Time { public static float deltaTime => 1f / 60; }
    public struct Quaternion { public static Quaternion LookRotation(Vector3 forward) => new Quaternion(); }

    public struct Vector3
    {
        public float x, y, z;

        public Vector3(float x, float y, float z) { this.x = x; this.y = y; this.z = z; }

        public static Vector3 one => new Vector3(1, 1, 1);
    }

    public struct Matrix4x4
    {
        public Vector3 Position;

        public static Matrix4x4 TRS(Vector3 at, Quaternion turn, Vector3 scale) => new Matrix4x4 { Position = at };
    }

    public static class Graphics
    {
        public static int Drawn;
        public static Vector3 Last;

        public static void DrawMeshInstanced(Mesh mesh, int submesh, Material material, Matrix4x4[] matrices, int count)
        {
            Drawn += count;
            Last = matrices[count - 1].Position;
        }
    }
}
