package dev.whorl.cli;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.io.InputStream;
import java.lang.module.ModuleDescriptor;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.net.URL;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Every module, and each visible type and member of the packages that they export to all. */
class PromisedApiTest {
  private final Set<String> lines = new HashSet<>();

  @Test
  void theExportedApiIsWhatWasPromised() throws Exception {
    ClassLoader loader = getClass().getClassLoader();
    for (URL location : Collections.list(loader.getResources("module-info.class"))) {
      ModuleDescriptor module = read(location);
      if (module.name().startsWith("dev.whorl.")) {
        addModule(module);
      }
    }
    Promise.check("api.txt", lines);
  }

  private static ModuleDescriptor read(URL location) throws IOException {
    try (InputStream in = location.openStream()) {
      return ModuleDescriptor.read(in);
    }
  }

  private void addModule(ModuleDescriptor module) throws IllegalAccessException {
    lines.add("module " + module.name());
    for (ModuleDescriptor.Exports export : module.exports()) {
      if (export.isQualified()) {
        continue;
      }
      lines.add("module " + module.name() + " exports " + export.source());
      for (JavaClass type :
          new ClassFileImporter()
              .withImportOption(ModuleArrowsTest.NO_TESTS)
              .importPackages(export.source())) {
        if (type.getPackageName().equals(export.source()) && isVisible(type.reflect())) {
          addType(type.reflect());
        }
      }
    }
  }

  private void addType(Class<?> type) throws IllegalAccessException {
    add(type, type.toGenericString());
    Stream.concat(
            Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
        .map(Type::getTypeName)
        .filter(parent -> !parent.equals("java.lang.Object"))
        .forEach(parent -> add(type, "extends " + parent));
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      if (isVisible(constructor.getModifiers())) {
        add(type, constructor.toGenericString());
      }
    }
    for (Method method : type.getDeclaredMethods()) {
      if (isVisible(method.getModifiers()) && !method.isSynthetic()) {
        add(type, method.toGenericString());
      }
    }
    for (Field field : type.getDeclaredFields()) {
      if (isVisible(field.getModifiers())) {
        // A caller is compiled with the value of a constant.
        boolean constant = Modifier.isStatic(field.getModifiers()) && field.getType().isPrimitive();
        add(type, field.toGenericString() + (constant ? " = " + field.get(null) : ""));
      }
    }
  }

  private void add(Class<?> type, String fact) {
    lines.add(
        type.getName() + ": " + fact.replace(type.getName() + ".", "").replace("java.lang.", ""));
  }

  private static boolean isVisible(Class<?> type) {
    Class<?> outer = type.getEnclosingClass();
    return isVisible(type.getModifiers()) && (outer == null || isVisible(outer));
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }
}
