package dev.whorl.fuzz;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;

/** A method that is not public, as most parsers are not. */
record Hidden(Method method) {
  /** The one method of a class under {@code dev.whorl} with this name and count of parameters. */
  static Hidden of(String type, String name, int parameters) throws ClassNotFoundException {
    Method method =
        Arrays.stream(Class.forName("dev.whorl." + type).getDeclaredMethods())
            .filter(each -> each.getName().equals(name) && each.getParameterCount() == parameters)
            .findFirst()
            .orElseThrow(() -> new AssertionError(type + " has no method " + name));
    method.setAccessible(true);
    return new Hidden(method);
  }

  Object call(Object... arguments) throws Exception {
    return callOn(null, arguments);
  }

  Object callOn(Object receiver, Object... arguments) throws Exception {
    try {
      return method.invoke(receiver, arguments);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof Exception thrown) {
        throw thrown;
      }
      throw (Error) e.getCause();
    }
  }
}
